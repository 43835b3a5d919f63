; The value of p is written once, and depends on k only through a quantifier of its own.
(declare-const p Bool)
(assert (forall ((k Bool)) (wp (assign (p (exists ((j Bool)) (and j k)))) (= p k))))
(set-info :status sat)
(check-sat)
