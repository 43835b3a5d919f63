; goals: verified refuted verified verified
(declare-const x Int)
(assert (and (> x 0) (not (wp (assign (x (+ x 1))) (> x 1)))))
(assert (exists ((u Int)) (and (> u 0) (not (wp (assign (u (- u 1)))
  (> u 0)))))) ; fails postcondition
(assert (let ((v 1)) (not (wp (assign (x v)) (= x 1)))))
(assert (or (not (wp (assign (x 1)) (= x 1))) (not (box (assign (x 2)) (= x 2)))))
(check-sat)
