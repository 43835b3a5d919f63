; Recurrences whose first cell is a case of its own.
; fault: (select a (- i 1)) 6) becomes (select a (- i 1)) 5)
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(declare-const c (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(assert
  (not (box
         (block
           (assume (> N 0))
           (assign (i 0))
           (while (< i N)
             (block
               (if (= i 0)
                 (assign ((select a 0) 6))
                 (assign ((select a i) (+ (select a (- i 1)) 6))))
               (assign (i (+ i 1)))))
           (assign (i 0))
           (while (< i N)
             (block
               (if (= i 0)
                 (assign ((select b 0) 1))
                 (assign ((select b i) (+ (select b (- i 1)) (select a (- i 1))))))
               (assign (i (+ i 1)))))
           (assign (i 0))
           (while (< i N)
             (block
               (if (= i 0)
                 (assign ((select c 0) N))
                 (assign ((select c i) (+ (select c (- i 1)) (select b (- i 1))))))
               (assign (i (+ i 1)))))
           (assign (i 0))
           (while (< i N)
             (block
               (assert (= (select c i) (+ (* (* i i) i) N)))
               (assign (i (+ i 1))))))
         true)))
