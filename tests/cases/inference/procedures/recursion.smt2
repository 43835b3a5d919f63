; A recursive procedure without a contract.
; fault: (+ r 2) -> (+ r 3)
(define-proc double ((n Int)) ((r Int))
  (if (<= n 0)
    (assign (r 0))
    (block
      (call double ((- n 1)) (r))
      (assign (r (+ r 2))))))
(declare-const x Int)
(declare-const y Int)
(assert-counterexample
  (>= x 0)
  (call double (x) (y))
  (= y (* 2 x)))
(check-sat)
