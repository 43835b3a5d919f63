(declare-const x Int)
(set-logic QF_LIA)
(assert (< x x))
(check-sat)
