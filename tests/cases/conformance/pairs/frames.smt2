; Locals and outputs start afresh in every call, and inputs are copies.
(declare-const x Int)
(declare-const y Int)
(define-proc any () ((r Int)) (local (t Int)) (assign (r t)))
(define-proc clear ((x Int)) () (assign (x 0)))

(push 1)
(assert-counterexample (= x 3) (block (call clear (x) ()) (call any () (y))) (= x 3))
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert-counterexample (= x 3) (block (call clear (x) ()) (call any () (x))) (= x 3))
(set-info :status sat)
(check-sat)
(pop 1)

(push 1)
(assert-counterexample true (block (call any () (x)) (call any () (y))) (= x y))
(set-info :status sat)
(check-sat)
(pop 1)
