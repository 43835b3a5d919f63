; The inner loop adds up what the outer one is changing.
; fault: (select a i) 2) becomes (select a i) 3)
(declare-const a (Array Int Int))
(declare-const s (Array Int Int))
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
               (assign ((select a i) 1))
               (assign (i (+ i 1)))))
           (assign ((select s 0) 0))
           (assign (i 0))
           (while (< i N)
             (block
               (assign (j 0))
               (while (< j N)
                 (block
                   (assign ((select s 0) (+ (select s 0) (select a j))))
                   (assign (j (+ j 1)))))
               (assign ((select a i) 2))
               (assign (i (+ i 1)))))
           (assert (= (* 2 (select s 0)) (+ (* (* 2 N) N) (* N (- N 1))))))
         true)))
