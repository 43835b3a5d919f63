; goals: refuted unproved unproved
(define-proc inner () ((r Int)) (assign (r 0)) :postcondition (= r 1)) ; fails postcondition
(define-proc outer ((n Int)) ((r Int))
  (if (= n 1) (call inner () (r)) (assign (r 1)))
  :precondition (> n 5) :postcondition (= r 1))
(declare-const x Int)
(assert-counterexample true (call outer (7) (x)) (= x 1))
