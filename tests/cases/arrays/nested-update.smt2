; Each cell is increased in many rounds.
; fault: (assign (j i)) becomes (assign (j 0))
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const j Int)
(assert
  (not (box
         (block
           (assume (> N 0))
           (assign (i 0))
           (while (< i N)
             (block
               (assign ((select b i) 1))
               (assign (i (+ i 1)))))
           (assign (i 0))
           (while (< i N)
             (block
               (assign (j i))
               (while (< j N)
                 (block
                   (assign ((select b j) (+ (select b j) (select a j))))
                   (assign (j (+ j 1)))))
               (assign (i (+ i 1)))))
           (assign (i 0))
           (while (< i N)
             (block
               (assert (= (select b i) (+ (* (+ i 1) (select a i)) 1)))
               (assign (i (+ i 1))))))
         true)))
