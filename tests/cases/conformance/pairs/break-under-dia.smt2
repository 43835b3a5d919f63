; Under dia the postcondition is due at a break, and the choice may lead there.
(declare-const x Int)
(declare-const y Int)

(push 1)
(assert (not (dia (while true (block (havoc x) (if (> x 7) (break))) :postcondition (= x 9)) (> x 0))))
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert (not (dia (while true (block (havoc x) (if (> x 7) (break))) :postcondition (= x 7)) (> x 0))))
(set-info :status sat)
(check-sat)
(pop 1)
