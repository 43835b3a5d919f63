; Which equation holds depends on the parity of the counter.
; fault: (* 2 n) -> (* 3 n)
(declare-const n Int)
(declare-const i Int)
(declare-const odd Int)
(assert
  (not (box
         (block
           (assume (>= n 0))
           (assign (i 0))
           (assign (odd 0))
           (while (< i (* 2 n))
             (block
               (if (= (mod i 2) 1) (assign (odd (+ odd 1))))
               (assign (i (+ i 1)))))
           (assert (= odd n)))
         true)))
(check-sat)
