(declare-const x Int)
(assert-counterexample (= x 1) (while (> x 0) (assign (x (- 3 x))) :invariant true) true)
