; A counter that moves only sometimes has passed good cells only.
; fault: (distinct (select a i) x) becomes (distinct (select a i) 0)
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const j Int)
(declare-const x Int)
(assert-counterexample
  (>= N 0)
  (block
    (assign (j 0))
    (assign (i 0))
    (while (< i N)
      (block
        (if (distinct (select a i) x)
          (block
            (assign ((select a j) (select a i)))
            (assign (j (+ j 1)))))
        (assign (i (+ i 1))))))
  (and (<= j N) (forall ((k Int)) (=> (and (<= 0 k) (< k j)) (distinct (select a k) x)))))
