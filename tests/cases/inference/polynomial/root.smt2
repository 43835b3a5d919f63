; A bound on a product.
; fault: (<= (* r r) n) -> (< (* r r) n)
(declare-const n Int)
(declare-const r Int)
(declare-const next Int)
(assert
  (not (box
         (block
           (assume (>= n 0))
           (assign (r 0))
           (assign (next 1))
           (while (<= next n)
             (block
               (assign (r (+ r 1)))
               (assign (next (+ next (+ (* 2 r) 1))))))
           (assert (<= (* r r) n)))
         true)))
(check-sat)
