; A later position counts only while the earlier ones stay, and needs its own bound.
(declare-const x Int)
(declare-const y Int)

(push 1)
(assert-counterexample true (while (> y 0) (assign (y (- y 1))) :termination x :termination y) true)
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert-counterexample true (while (distinct y 0) (assign (y (- y 1))) :termination x :termination y) true)
(set-info :status sat)
(check-sat)
(pop 1)
