; goals: refuted verified
(declare-const x Int)
(assert (> x 0))
(check-sat) ; fails postcondition
(assert (< x 0))
(check-sat)
