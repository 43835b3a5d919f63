; Z3's power is a real. An equation with an integer constant would be a contradiction.
(declare-const x Int)
(assert-counterexample true (assign (x (^ 2 (- 1)))) (and (> x 7) (< x 3)))
(set-info :status sat)
(check-sat)
