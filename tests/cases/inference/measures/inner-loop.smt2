; The inner loop moves the outer counter too.
; fault: (+ i 1) -> (+ i 0)
(declare-const i Int)
(declare-const n Int)
(declare-const j Int)
(declare-const m Int)
(assert
  (not (wp
         (block
           (assign (i 0))
           (while (< i n)
             (block
               (assign (j 0))
               (while (< j m)
                 (block
                   (assign (j (+ j 1)))
                   (assign (i (+ i 2)))))
               (assign (i (+ i 1))))))
         true)))
(check-sat)
