; goals: verified refuted
(declare-const x Int)
(assert-counterexample true (block) (> x 0)) ; fails postcondition
(push 1)
(assert (> x 5))
(check-sat)
(assert (> x 6))
(check-sat)
(pop 1)
(check-sat)
