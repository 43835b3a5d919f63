; ../max-segment-sum.smt2 with a fault: it starts afresh at every negative element.
(set-logic ALL)
(declare-const a (Array Int Int))
(declare-const n Int)
(define-fun-rec prefix ((k Int)) Int
  (ite (<= k 0) 0 (+ (prefix (- k 1)) (select a (- k 1)))))
(define-fun sum ((j Int) (k Int)) Int (- (prefix k) (prefix j)))

(declare-const i Int)
(declare-const best Int)
(declare-const lo Int)
(declare-const hi Int)
(declare-const here Int)
(declare-const start Int)
(declare-const j Int)
(declare-const k Int)

(assert-counterexample
  (<= 0 j k n)
  (block
    (assign (i 0) (best 0) (lo 0) (hi 0) (here 0) (start 0))
    (while (< i n)
      (block
        (assign (here (+ here (select a i))) (i (+ i 1)))
        (if (or (< here 0) (< (select a (- i 1)) 0)) (assign (here 0) (start i)))
        (if (> here best) (assign (best here) (lo start) (hi i))))
      :invariant (and (<= 0 start i n) (= here (sum start i)) (<= 0 here best))
      :invariant (and (<= 0 lo hi i) (= best (sum lo hi)))
      :invariant (=> (<= j i) (<= (sum j i) here))
      :invariant (=> (<= k i) (<= (sum j k) best))))
  (and (<= 0 lo hi n) (= best (sum lo hi)) (<= (sum j k) best)))

(check-sat)
