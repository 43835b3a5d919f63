; Random programs have finitely many states, so they cannot show a measure that falls for ever.
(declare-const x Int)
(push 1)
(assert-counterexample true (while true (assign (x (- x 1))) :termination 0 :termination x) false)
(set-info :status sat)
(check-sat)
(pop 1)

(push 1)
(assert (not (dia (while true (assign (x (- x 1))) :termination x) false)))
(set-info :status sat)
(check-sat)
(pop 1)

(define-proc down ((n Int)) () (call down ((- n 1)) ()) :postcondition false :termination n)
(verify-proc down)
(set-info :status sat)
(check-sat)
