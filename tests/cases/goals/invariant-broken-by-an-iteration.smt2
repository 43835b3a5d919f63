; goals: refuted
(declare-const i Int)
(declare-const n Int)
(assert-counterexample (and (= i 0) (>= n 0))
  (while (< i n) (assign (i (+ i 2)))
    :invariant (<= i n)) ; fails loop-precondition-step
  true)
