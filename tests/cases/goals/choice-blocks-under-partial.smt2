; goals: verified --partial
(declare-const x Int)
(declare-const y Int)
(assert-counterexample true (choose (x) (= (* 2 x) y)) (= (mod y 2) 0))
