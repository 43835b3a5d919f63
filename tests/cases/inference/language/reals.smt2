; Real counters.
; fault: (>= y 20.0) -> (> y 20.0)
(declare-const x Real)
(declare-const y Real)
(assert-counterexample
  true
  (block
    (assign (x 0.0) (y 0.0))
    (while (< x 10.0)
      (assign (x (+ x 0.5)) (y (+ y 1.0)))))
  (and (>= y 20.0) (<= y 21.0)))
(check-sat)
