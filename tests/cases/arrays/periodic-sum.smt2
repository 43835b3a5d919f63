; A periodic summand has an exact sum.
; fault: (div N 2) becomes (div (+ N 1) 2)
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const s Int)
(assert
  (not (box
         (block
           (assume (> N 0))
           (assign (i 0))
           (while (< i N)
             (block
               (assign ((select a i) (mod i 2)))
               (assign (i (+ i 1)))))
           (assign (s 0))
           (assign (i 0))
           (while (< i N)
             (block
               (assign (s (+ s (select a i))))
               (assign (i (+ i 1)))))
           (assert (= s (div N 2))))
         true)))
