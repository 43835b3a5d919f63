; goals: verified refuted
(declare-const x Int)
(declare-const y Int)
(push 1)
(assert-counterexample true (assign (y x)) (> y 0))
(assert (> x 0))
(check-sat)
(pop 1)
(assert-counterexample true (assign (y x)) (> y 0)) ; fails postcondition
(check-sat)
(assert (> x 0))
