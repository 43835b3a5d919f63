; The claim is about a value that only the body sets.
; fault: (> n 0) -> (>= n 0)
(declare-const i Int)
(declare-const n Int)
(declare-const left Int)
(assert
  (not (box
         (block
           (assign (i 0))
           (while (< i n)
             (block
               (assign (left (- n i)))
               (assign (i (+ i 1)))))
           (if (> n 0) (assert (= left 1))))
         true)))
(check-sat)
