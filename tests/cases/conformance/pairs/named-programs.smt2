; The name of a term with a program means that term.
(declare-const x Int)
(declare-const y Int)

(push 1)
(assert (or true (! (wp (assign (x (+ x 1))) (> x 0)) :named grows)))
(assert (>= x 0))
(assert (not grows))
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert (or true (! (wp (assign (x (+ x 1))) (> x 0)) :named grows)))
(assert (>= x (- 1)))
(assert (not grows))
(set-info :status sat)
(check-sat)
(pop 1)
