; goals: refuted verified
(declare-const x Int)
(assert-counterexample true (block) (> x 0)) ; fails postcondition
(push 1)
(assert-counterexample true (block) (> x 0))
(assert (> x 0))
