; An equation and a bound.
; fault: (* 3 n) -> (* 2 n)
(declare-const n Int)
(declare-const x Int)
(declare-const y Int)
(assert
  (not (box
         (block
           (assume (>= n 0))
           (assign (x n))
           (assign (y 0))
           (while (> x 0)
             (block
               (assign (x (- x 1)))
               (assign (y (+ y 3)))))
           (assert (= y (* 3 n))))
         true)))
(check-sat)
