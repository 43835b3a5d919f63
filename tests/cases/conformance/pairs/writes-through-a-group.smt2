; What a call writes is followed through procedures defined later in its group.
(declare-var g Int)
(declare-var h Int)
(define-procs-rec (outer () () (call inner () ()) :postcondition true) (inner () () (assign (g 1))))

(push 1)
(assert-counterexample true (call outer () ()) (= h (old h)))
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert-counterexample true (call outer () ()) (= g (old g)))
(set-info :status sat)
(check-sat)
(pop 1)
