; goals: unproved --only 6
; The call is right for this argument, but the contract is not for all.
(define-proc same ((n Int)) ((r Int)) (assign (r 0)) :postcondition (= r n))
(define-proc other () ((r Int)) (assign (r 0)) :postcondition false)
(declare-const x Int)
(assert-counterexample true (call same (0) (x)) (= x 0))
