(declare-const count Int)
(assert-counterexample true (assign (cuont 1)) true)
