; The angel may not prove everything by declining to break.
(declare-const n Int)
(declare-const p Bool)
(push 1)
(assert (not (dia (while true (block (havoc p) (if p (break)) (assume (> n 0)) (assign (n (- n 1)))) :termination n)
                  false)))
(set-info :status sat)
(check-sat)
(pop 1)

(push 1)
(assert (not (dia (while true (block (havoc n) (break))) (distinct n n))))
(set-info :status sat)
(check-sat)
(pop 1)

; The break of an inner loop does not leave the outer one, whose guard is known afterwards.
(assert (not (dia (while (> n 0) (block (while true (break)) (assign (n (- n 1))))) (<= n 0))))
(set-info :status unsat)
(check-sat)
