; ../two-duplicates.smt2 with a fault: it takes a third occurrence of the first value for a second value.
(set-logic ALL)

(define-fun twice ((a (Array Int Int)) (j Int) (k Int) (n Int)) Bool
  (and (<= 0 j) (< j k) (< k n) (= (select a j) (select a k))))

(declare-const a (Array Int Int))
(declare-const n Int)
(declare-const seen (Array Int Int))
(declare-const i Int)
(declare-const found Int)
(declare-const p Int)
(declare-const q Int)
(declare-const r Int)
(declare-const s Int)

(assert-counterexample
  (exists ((j Int) (k Int) (l Int) (m Int))
    (and (twice a j k n) (twice a l m n) (distinct (select a j) (select a l))))
  (block
    (assign (i 0) (found 0) (seen ((as const (Array Int Int)) (- 1))))
    (while (and (< i n) (< found 2))
      (block
        (if (>= (select seen (select a i)) 0)
          (if (= found 0)
            (assign (p (select seen (select a i))) (q i) (found 1))
            (if (distinct i q)
              (assign (r (select seen (select a i))) (s i) (found 2)))))
        (assign ((select seen (select a i)) i) (i (+ i 1))))
      :invariant (and (<= 0 i n) (<= 0 found 2))
      :invariant (forall ((k Int)) (=> (and (<= 0 k) (< k i)) (>= (select seen (select a k)) 0)))
      :invariant (forall ((v Int))
        (=> (>= (select seen v) 0) (and (< (select seen v) i) (= (select a (select seen v)) v))))
      :invariant (=> (>= found 1) (twice a p q n))
      :invariant (=> (= found 2) (and (twice a r s n) (distinct (select a p) (select a r))))
      :invariant (forall ((j Int) (k Int))
        (=> (and (< found 2) (twice a j k i)) (and (= found 1) (= (select a j) (select a p)))))))
  (and (twice a p q n) (twice a r s n) (distinct (select a p) (select a r))))

(check-sat)
