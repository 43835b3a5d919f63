; --no-infer
(define-proc one () ((r Int)) (assign (r 1)) :postcondition (<= 1 r 2))
(declare-const x Int)
(assert-counterexample true (call one () (x)) (= x 1))
