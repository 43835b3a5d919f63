; The counter rises before it falls.
; fault: (- y 1) -> (- y 0)
(declare-const x Int)
(declare-const y Int)
(assert
  (not (wp
         (while (> x 0)
           (block
             (assign (x (+ x y)))
             (assign (y (- y 1)))))
         true)))
(check-sat)
