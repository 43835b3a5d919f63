; ../array-map.smt2 with a fault: it also maps a[n].
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a (Array Int Int))
(declare-const i Int)
(declare-const n Int)

(assert-counterexample
  true
  (while (<= i n)
    (assign ((select a i) (f (select a i))) (i (+ i 1))))
  (forall ((k Int))
    (= (select a k)
       (ite (and (<= (old i) k) (< k n))
            (f (old (select a k)))
            (old (select a k))))))

(check-sat)
