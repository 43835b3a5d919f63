; The name means the user's term. If it meant the translation, with one constant for the choice,
; then denying it would only deny that this one run fails.
(declare-const x Int)
(push 1)
(assert (! (not (wp (havoc x) (> x 0))) :named broken))
(assert broken)
(set-info :status sat)
(check-sat)
(assert (not broken))
(set-info :status unsat)
(check-sat)
(pop 1)
