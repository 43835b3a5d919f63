(define-proc down ((n Int)) () (if (> n 0) (call down ((- n 1)) ())))
(assert (not (dia (call down (1) ()) true)))
(assert-counterexample true (call down (1) ()) true)
