; goals: verified refuted refuted
(define-proc down ((n Int)) ()
  (if (= n 0) (block) (call down ((- n 1)) ()))) ; fails termination
(declare-const x Int)
(assert-counterexample (>= x 0) (call down (x) ()) true)
(assert-counterexample (< x 0) (call down (x) ()) true)
(define-proc uncalled ((n Int)) () (call uncalled (n) ())) ; fails termination
