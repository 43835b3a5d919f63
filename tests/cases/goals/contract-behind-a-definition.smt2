; goals: refuted unproved
(define-proc same ((n Int)) ((r Int)) (assign (r 0)) :postcondition (= r n)) ; fails postcondition
(declare-const x Int)
(define-fun fine () Bool (wp (call same (0) (x)) (= x 0)))
(assert (not (= fine true)))
