; goals: verified refuted
(declare-const x Int)
(assert (! (not (wp (assign (x 1)) (= x 1))) :named first))
(assert-counterexample true (block) (> x 0)) ; fails postcondition
(check-sat-assuming (first))
