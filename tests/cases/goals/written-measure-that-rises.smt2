; goals: refuted
(declare-const i Int)
(assert-counterexample (= i 0)
  (while (< i 5) (assign (i (+ i 1))) :invariant true
    :termination i) ; fails termination
  true)
