; An equation of degree 6.
; fault: (* 12 s) -> (* 11 s)
(declare-const n Int)
(declare-const i Int)
(declare-const s Int)
(assert
  (not (box
         (block
           (assume (>= n 0))
           (assign (i 0))
           (assign (s 0))
           (while (< i n)
             (block
               (assign (i (+ i 1)))
               (assign (s (+ s (* (* (* (* i i) i) i) i))))))
           (assert
             (= (* 12 s) (* (* (* (* n n) (+ n 1)) (+ n 1)) (- (+ (* (* 2 n) n) (* 2 n)) 1)))))
         true)))
(check-sat)
