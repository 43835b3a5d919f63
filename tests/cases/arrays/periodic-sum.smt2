; A periodic summand has an exact sum.
; fault: (mod i 3) becomes (mod i 4)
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
               (assign ((select a i) (mod i 3)))
               (assign (i (+ i 1)))))
           (assign (s 0))
           (assign (i 0))
           (while (< i N)
             (block
               (assign (s (+ s (select a i))))
               (assign (i (+ i 1)))))
           (assert (and (<= (- N 1) s) (<= s N))))
         true)))
