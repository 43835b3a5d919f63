; No state was saved since k was bound, so `old` does not change it.
(assert-counterexample true (block)
  (forall ((k Int)) (old (wp (assign (k 1)) (= (old k) 1)))))
(set-info :status unsat)
(check-sat)
