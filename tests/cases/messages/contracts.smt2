(define-proc read () ((r Int)) :postcondition (= r 0))
(define-proc same ((n Int)) ((r Int)) (assign (r 0)) :precondition (<= 0 n 1) :postcondition (= r n))
(declare-const x Int)
(assert-counterexample true (block (call read () (x)) (call same (x) (x))) (= x 0))
