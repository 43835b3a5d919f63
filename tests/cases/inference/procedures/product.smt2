; A polynomial postcondition.
; fault: (+ r a) -> (+ r b)
(define-proc mult ((a Int) (b Int)) ((r Int))
  (if (<= b 0)
    (assign (r 0))
    (block
      (call mult (a (- b 1)) (r))
      (assign (r (+ r a))))))
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(assert-counterexample
  (>= y 0)
  (call mult (x y) (z))
  (= z (* x y)))
(check-sat)
