; Chosen values are known by what was assumed of them.
; fault: (>= v 0) becomes (>= v (- 1))
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const v Int)
(declare-const x Int)
(assert
  (not (box
         (block
           (assign (i 0))
           (while (< i N)
             (block
               (havoc v)
               (assume (>= v 0))
               (assign ((select a i) v))
               (assign (i (+ i 1)))))
           (assign (i 0))
           (while (< i N)
             (block
               (assign ((select a i) (+ (select a i) 1)))
               (assign (i (+ i 1)))))
           (assign (i 0))
           (while (< i N)
             (block
               (assign ((select a i) (* 2 (select a i))))
               (assign (i (+ i 1)))))
           (assign (x 0))
           (while (< x N)
             (block
               (assert (>= (select a x) 2))
               (assign (x (+ x 1))))))
         true)))
