; A congruence, and a bound that the last step may pass.
; fault: 1000005 -> 1000001
(declare-const x Int)
(assert
  (not (box
         (block
           (assign (x 0))
           (while (< x 1000001)
             (assign (x (+ x 5))))
           (assert (= x 1000005)))
         true)))
(check-sat)
