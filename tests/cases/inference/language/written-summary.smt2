; What is written stays, and is proved.
; fault: (>= y (+ -> (> y (+
(declare-const x Int)
(declare-const y Int)
(assert-counterexample
  (>= x 0)
  (block
    (while (> x 0)
      (assign (x (- x 1)) (y (+ y 1)))
      :postcondition (>= y (+ (old y) (old x)))))
  (= y (+ (old y) (old x))))
(check-sat)
