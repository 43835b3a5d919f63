; The guard suggests a distance, which does not fall.
; fault: (> b 0) -> (>= b 0)
(declare-const a Int)
(declare-const b Int)
(assert
  (not (wp
         (block
           (assume (> a 0))
           (assume (> b 0))
           (while (distinct a b)
             (if (> a b) (assign (a (- a b))) (assign (b (- b a))))))
         true)))
(check-sat)
