; goals: verified unproved refuted
(declare-const c Int)
(define-proc get ((n Int)) ((r Int)) (assign (r (* n c))) :postcondition (= r n)) ; fails postcondition
(push 1)
(assert (= c 1))
(verify-proc get)
(check-sat)
(pop 1)
(declare-const x Int)
(assert-counterexample true (call get (0) (x)) (= x 0))
(check-sat)
