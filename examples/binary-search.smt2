; Binary search for a key in the sorted range a[lo..hi).
; The loop takes its contract from the triple: what holds of the whole range holds of what is left.
(set-logic ALL)
(declare-const a (Array Int Int))
(declare-const key Int)
(declare-const lo Int)
(declare-const hi Int)
(declare-const mid Int)

(assert-counterexample
  (forall ((j Int) (k Int))
    (=> (and (<= lo j) (<= j k) (< k hi)) (<= (select a j) (select a k))))
  (while (< lo hi)
    (block
      (assign (mid (div (+ lo hi) 2)))
      (if (= (select a mid) key) (break))
      (if (< (select a mid) key)
        (assign (lo (+ mid 1)))
        (assign (hi mid)))))
  ; A range is left just if the loop stopped at the key.
  (ite (< lo hi)
       (and (<= (old lo) mid) (< mid (old hi)) (= (select a mid) key))
       (forall ((k Int))
         (=> (and (<= (old lo) k) (< k (old hi))) (distinct (select a k) key)))))

(check-sat)
