; goals: unproved --no-infer
(declare-const i Int)
(declare-const s Int)
(declare-const d Int)
(assert-counterexample (<= i 3)
  (block (assign (d 1))
    (while (> i 0) (assign (i (- i 1)) (s (+ s d)) (d (+ d 1)))
      :postcondition (>= s (old s)))) ; fails loop-postcondition-step
  true)
