; What proves one call is false at the other.
; fault: (= y 5) -> (= y 6)
(define-proc count ((n Int)) ((r Int))
  (assign (r 0))
  (while (< r n) ; up to n
    (assign (r (+ r 1)))))
(declare-const y Int)
(push 1)
(assert-counterexample
  true
  (call count (5) (y))
  (= y 5))
(check-sat)
(pop 1)
(assert-counterexample
  true
  (call count ((- 7)) (y))
  (= y 0))
(check-sat)
