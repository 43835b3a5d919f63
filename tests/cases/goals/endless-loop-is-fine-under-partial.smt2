; goals: verified --partial
(declare-const x Int)
(assert-counterexample true (while (> x 0) (assign (x x))) (<= x 0))
