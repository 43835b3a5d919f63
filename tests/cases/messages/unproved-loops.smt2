; --no-infer
(declare-const i Int)
(assert-counterexample (= i 0)
  (while (< i 4) (assign (i (+ i 1))) :invariant (<= i 5))
  (= i 4))
(assert-counterexample (= i 0)
  (while (< i 4) (assign (i (+ i 2))) :invariant (<= i 4))
  true)
(assert-counterexample (= i 0)
  (while (< i 4) (assign (i (+ i 1))))
  true)
(assert-counterexample true
  (block (assign (i 0)) (while (< i 4) (assign (i (+ i 1)))))
  (distinct i 5))
