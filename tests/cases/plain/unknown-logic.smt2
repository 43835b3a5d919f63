(set-logic QF_NO_SUCH_THEORY)
(declare-const x Int)
(assert (< x x))
(check-sat)
