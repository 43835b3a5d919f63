(declare-const i Int)
(assert-counterexample true
  (block (assign (i 0)) (while (< i 100) (assign (i (+ i 1)))))
  (= i 100))
