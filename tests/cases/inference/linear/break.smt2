; The loop is left by break only.
; fault: (>= i n) -> (> i n)
(declare-const n Int)
(declare-const i Int)
(assert
  (not (box
         (block
           (assume (>= n 0))
           (assign (i 0))
           (while true
             (block
               (if (>= i n) (break))
               (assign (i (+ i 1)))))
           (assert (= i n)))
         true)))
(check-sat)
