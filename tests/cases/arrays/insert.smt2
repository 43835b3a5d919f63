; Each round reads a cell that a later one writes.
; fault: (select a (- i 1)) becomes (select a (+ i 1))
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const p Int)
(declare-const v Int)
(assert-counterexample
  (> N 0)
  (block
    (assign (i N))
    (while (> i p)
      (block
        (assign ((select a i) (select a (- i 1))))
        (assign (i (- i 1)))))
    (assign ((select a p) v)))
  (and (= (select a p) v)
       (forall ((k Int)) (=> (and (<= p k) (< k N)) (= (select a (+ k 1)) (select (old a) k))))
       (forall ((k Int)) (=> (and (<= 0 k) (< k p)) (= (select a k) (select (old a) k))))))
