; ../gcd.smt2 with a fault: it assigns in turn, so the remainder reads the new x.
(set-logic ALL)
(define-fun-rec gcd ((m Int) (n Int)) Int
  (ite (= n 0) m (gcd n (mod m n))))

(declare-const x Int)
(declare-const y Int)

(assert-counterexample
  (and (>= x 0) (>= y 0))
  (while (> y 0)
    (block (assign (x y)) (assign (y (mod x y))))
    :termination y)
  (= x (gcd (old x) (old y))))

(check-sat)
