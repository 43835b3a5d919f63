; A break leaves the innermost loop only.
(declare-const x Int)
(declare-const y Int)

(push 1)
(assert-counterexample (= x 0)
  (while (< x 3) (block (while true (block (assign (y x)) (break))) (assign (x (+ y 1)))) :invariant (<= x 3))
  (= x 3))
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert-counterexample (= x 0)
  (while (< x 3) (block (while true (block (assign (y x)) (break))) (assign (x (+ y 1)))) :invariant (<= x 3))
  (= x 1))
(set-info :status sat)
(check-sat)
(pop 1)
