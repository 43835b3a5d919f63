; No term of the program falls, but a combination does.
; fault: (- x 1) -> (- x 0)
(declare-const x Int)
(declare-const y Int)
(declare-const more1 Bool)
(assert
  (not (wp
         (while (and (> x 0) (> y 0))
           (block
             (havoc more1)
             (if more1
               (block
                 (assign (x (- x 1)))
                 (assign (y (+ y 2))))
               (assign (y (- y 1))))))
         true)))
(check-sat)
