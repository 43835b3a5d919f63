; goals: verified refuted
(declare-const x Int)
(declare-const p Bool)
(assert (=> p (> x 0)))
(assert-counterexample true (block) (> x 0)) ; fails postcondition
(check-sat-assuming (p))
(check-sat-assuming ((not p)))
