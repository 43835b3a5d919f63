; goals: refuted verified
(declare-const x Int)
(declare-const y Int)
(assert-counterexample true (choose (x) (= (* 2 x) y)) true) ; fails choice
(assert-counterexample true (choose (x) (> x y)) (> x y))
