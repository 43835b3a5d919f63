; The postcondition holds of the counter on the way.
; fault: (r 1) -> (r 2)
(define-fun-rec fact ((n Int)) Int (ite (<= n 0) 1 (* n (fact (- n 1)))))
(define-proc f ((n Int)) ((r Int))
  (local (i Int))
  (assign (r 1) (i 0))
  (while (< i n)
    (block
      (assign (i (+ i 1)))
      (assign (r (* r i)))))
  :precondition (>= n 0)
  :postcondition (= r (fact n)))
(verify-proc f)
(check-sat)
