; Multiplication by halving and doubling.
; fault: (mod k 2) 1 -> (mod k 2) 0
(declare-const m Int)
(declare-const k Int)
(declare-const d Int)
(declare-const n Int)
(declare-const p Int)
(assert
  (not (box
         (block
           (assume (>= m 0))
           (assign (k m))
           (assign (d n))
           (assign (p 0))
           (while (> k 0)
             (block
               (if (= (mod k 2) 1) (assign (p (+ p d))))
               (assign (k (div k 2)))
               (assign (d (* 2 d)))))
           (assert (= p (* m n))))
         true)))
(check-sat)
