; A cell as an accumulator, bounded by its largest summand.
; fault: (* 3 N) becomes (- N 2)
(declare-const a (Array Int Int))
(declare-const s (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(assert
  (not (box
         (block
           (assume (> N 0))
           (assign (i 0))
           (while (< i N)
             (block
               (assign ((select a i) (ite (= (mod i 3) 0) 3 0)))
               (assign (i (+ i 1)))))
           (assign (i 0))
           (while (< i N)
             (block
               (if (= i 0)
                 (assign ((select s 0) 0))
                 (assign ((select s 0) (+ (select s 0) (select a i)))))
               (assign (i (+ i 1)))))
           (assert (<= (select s 0) (* 3 N))))
         true)))
