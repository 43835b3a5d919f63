; goals: unproved unproved --no-infer
; By the false contract, the axiom would be false and prove that contract.
(define-proc wrong () ((r Int)) (assign (r 0)) :postcondition false) ; fails postcondition
(declare-const x Int)
(assert (=> true (not (wp (call wrong () (x)) false))))
(assert-counterexample true (block) false)
(check-sat)
