; The contract that the triple suggests does not fit.
; fault: (+ y 2) -> (+ y 1)
(declare-const x Int)
(declare-const y Int)
(assert-counterexample
  (and (>= x 0) (= y 0))
  (while (> x 0)
    (assign (x (- x 1)) (y (+ y 2))))
  (= y (* 2 (old x))))
(check-sat)
