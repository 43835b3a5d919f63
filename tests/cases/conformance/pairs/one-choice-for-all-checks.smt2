; The angel picks once for all that follows.
(declare-const x Int)
(declare-const y Int)

(push 1)
(assert (not (dia (block (havoc x) (assert (> x 0))) (< x 2))))
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert (not (dia (block (havoc x) (assert (> x 0))) (< x 1))))
(set-info :status sat)
(check-sat)
(pop 1)
