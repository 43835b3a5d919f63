; goals: verified verified unproved refuted
(define-class A ((n Int))
  (init () () (assign (n 0)))
  (set ((v Int)) () (assign (n 0)))
  (clear () () (assign (n 0))))
(define-class C ((m Int))
  (init () () (assign (m 0)))
  (set ((v Int)) () (assign (m 0)) :postcondition (= m v)) ; fails postcondition
  (clear () () (call set (0) ())))
(verify-refinement (A (n Int)) (C (m Int)) (= n m))
