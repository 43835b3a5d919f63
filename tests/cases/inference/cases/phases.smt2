; A different equation holds in each phase.
; fault: (= h 0) -> (= h 1)
(declare-const t Int)
(declare-const h Int)
(assert
  (not (box
         (block
           (assign (t 0))
           (assign (h 0))
           (while (< t 600000)
             (block
               (if (< t 200000) (assign (h (+ h 2))) (assign (h (- h 1))))
               (assign (t (+ t 1)))))
           (assert (= h 0)))
         true)))
(check-sat)
