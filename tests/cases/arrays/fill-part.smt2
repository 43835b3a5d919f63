; Cells outside the range keep their values.
; fault: (< i hi) becomes (<= i hi)
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const hi Int)
(declare-const i Int)
(declare-const lo Int)
(assert-counterexample
  (and (<= 0 lo) (<= lo hi) (<= hi N))
  (block
    (assign (i lo))
    (while (< i hi)
      (block
        (assign ((select a i) 0))
        (assign (i (+ i 1))))))
  (and (forall ((k Int)) (=> (and (<= lo k) (< k hi)) (= (select a k) 0)))
       (forall ((k Int)) (=> (and (<= 0 k) (< k lo)) (= (select a k) (select (old a) k))))
       (forall ((k Int)) (=> (and (<= hi k) (< k N)) (= (select a k) (select (old a) k))))))
