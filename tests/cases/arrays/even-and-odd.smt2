; Counters that step by two.
; fault: (assign (i 1)) becomes (assign (i 3))
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const x Int)
(assert
  (not (box
         (block
           (assign (i 0))
           (while (< i N)
             (block
               (assign ((select a i) 0))
               (assign (i (+ i 2)))))
           (assign (i 1))
           (while (< i N)
             (block
               (assign ((select a i) 1))
               (assign (i (+ i 2)))))
           (assign (x 0))
           (while (< x N)
             (block
               (assert (= (select a x) (mod x 2)))
               (assign (x (+ x 1))))))
         true)))
