; A procedure without a body writes the state that its postcondition relates to its old value.
(declare-var g Int)
(declare-const x Int)
(define-proc tick () () :postcondition (= g (+ (old g) 1)))
(define-proc read () ((r Int)) :postcondition (= r g))

(push 1)
(assert-counterexample (= g 0) (block (call tick () ()) (call read () (x))) (= x 1))
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert-counterexample (= g 0) (block (call tick () ()) (call read () (x))) (= x 2))
(set-info :status sat)
(check-sat)
(pop 1)
