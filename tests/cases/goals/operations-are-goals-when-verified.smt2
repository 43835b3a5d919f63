; goals: verified refuted
(define-class Unchecked ((n Int)) (init () () (assign (n 0)) :postcondition (= n 1)))
(define-class Counter ((n Int))
  (init () () (assign (n 0)) :postcondition (= n 0))
  (step () () (assign (n (+ n 2))) :postcondition (= n (+ (old n) 1)))) ; fails postcondition
(verify-class Counter)
