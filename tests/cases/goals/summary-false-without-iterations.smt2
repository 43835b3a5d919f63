; goals: refuted
(declare-const i Int)
(assert-counterexample true
  (block (while (> i 0) (assign (i (- i 1)))
    :postcondition (= i 0))) ; fails loop-postcondition-exit
  true)
