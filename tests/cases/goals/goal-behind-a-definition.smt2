; goals: refuted verified
(declare-const x Int)
(define-fun doubles ((u Int)) Bool (wp (assign (u (+ u u)))
  (>= u 0))) ; fails postcondition
(assert (not (doubles x)))
(assert (not (doubles 3)))
(check-sat)
