; The constant n cannot be named at the loop.
; fault: (>= n 0) -> (>= n (- 1))
(declare-const n Int)
(declare-const i Int)
(assert
  (not (=> (> n 0)
           (forall ((n Int))
             (=> (>= n 0)
                 (wp
                   (block
                     (assign (i 0))
                     (while (< i n)
                       (assign (i (+ i 1)))))
                   (= i n)))))))
(check-sat)
