; Euclid's algorithm as a loop, against its definition as a recursive function.
; The postcondition relates the end to any earlier point of the loop, so no invariant is needed.
(set-logic ALL)
(define-fun-rec gcd ((m Int) (n Int)) Int
  (ite (= n 0) m (gcd n (mod m n))))

(declare-const x Int)
(declare-const y Int)

(assert-counterexample
  (and (>= x 0) (>= y 0))
  (while (> y 0)
    ; One assignment is parallel: both right sides read the old values.
    (assign (x y) (y (mod x y)))
    :termination y)
  (= x (gcd (old x) (old y))))

(check-sat)
