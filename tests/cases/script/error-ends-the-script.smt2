(declare-const x Int)
(check-sat)
(assert (> y 0))
(check-sat)
