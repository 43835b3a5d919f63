; Targets are read first and stored from left to right.
(declare-const m (Array Int (Array Int Int)))
(declare-const i Int)

(push 1)
(assert-counterexample (= i 0)
  (assign ((select (select m i) 0) 1) (i 5) ((select (select m 0) 0) 2) ((select (select m i) 1) 3))
  (and (= (select (select m 0) 0) 2) (= (select (select m 0) 1) 3) (= (select m 5) (old (select m 5)))))
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert-counterexample (= i 0)
  (assign ((select (select m i) 0) 1) (i 5) ((select (select m 0) 0) 2) ((select (select m i) 1) 3))
  (and (= (select (select m 0) 0) 1) (= (select (select m 0) 1) 3) (= (select m 5) (old (select m 5)))))
(set-info :status sat)
(check-sat)
(pop 1)
