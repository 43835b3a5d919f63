; goals: refuted
(declare-const x Int)
(declare-const y Int)
(assert-counterexample true
  (block
    (if (> y 0)
      (assert (> x 0)) ; fails assertion
      (assert (< x 0))) ; fails assertion
    (assert (distinct x 0)))
  (and (distinct x 1) ; fails postcondition
       (= y y)
       (distinct y 7))) ; fails postcondition
