; A cubic equation.
; fault: (- n 1) -> (+ n 1)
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
               (assign (s (+ s (* i i))))
               (assign (i (+ i 1)))))
           (assert (= (* 6 s) (* (* n (- n 1)) (- (* 2 n) 1)))))
         true)))
(check-sat)
