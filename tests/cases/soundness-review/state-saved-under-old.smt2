; A state that is saved under `old` must keep the value of k, which was bound after the first save.
(push 1)
(assert-counterexample true (block)
  (forall ((k Int)) (old (wp (spec (k) true (distinct k (old k))) false))))
(set-info :status sat)
(check-sat)
(pop 1)

(assert-counterexample true (block)
  (forall ((k Int)) (old (wp (block (assign (k (+ k 1))) (assert (= k (old k))) :save-old) true))))
(set-info :status sat)
(check-sat)
