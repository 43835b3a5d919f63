; The solver needs to be told the quotient.
; fault: (>= r b) -> (> r b)
(declare-const a Int)
(declare-const b Int)
(declare-const r Int)
(declare-const q Int)
(assert
  (not (box
         (block
           (assume (>= a 0))
           (assume (> b 0))
           (assign (r a))
           (assign (q 0))
           (while (>= r b)
             (block
               (assign (r (- r b)))
               (assign (q (+ q 1)))))
           (assert (= r (mod a b))))
         true)))
(check-sat)
