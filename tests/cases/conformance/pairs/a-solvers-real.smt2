; A value of unknown sort must not contradict the Int that it is assigned to.
(declare-const x Int)
(declare-const y Int)

(push 1)
(assert-counterexample true (assign (x (+ 1 (^ 2.0 (- 1.0))))) (= x 7))
(set-info :status sat)
(check-sat)
(pop 1)
