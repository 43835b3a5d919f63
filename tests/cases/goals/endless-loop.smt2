; goals: refuted
(declare-const x Int)
(assert-counterexample true
  (while (> x 0) (assign (x x))) ; fails termination
  true)
