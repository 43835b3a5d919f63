; goals: verified refuted refuted
(declare-const x Int)
(assert (> x 0))
(assert-counterexample true (block) (> x 0))
(reset-assertions)
(assert-counterexample true (block) (> x 0)) ; fails postcondition
(reset)
(declare-const x Bool)
(assert-counterexample true (block) x) ; fails postcondition
(exit)
(assert false)
