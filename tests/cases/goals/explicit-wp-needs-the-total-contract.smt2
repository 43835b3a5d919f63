; goals: verified verified unproved refuted --partial
(define-proc down ((n Int)) ((r Int))
  (if (= n 0) (assign (r 0)) (call down (n) (r))) ; fails termination
  :postcondition (= r 0))
(declare-const x Int)
(assert-counterexample true (call down (1) (x)) (= x 0))
(assert (not (wp (call down (0) (x)) (= x 0))))
