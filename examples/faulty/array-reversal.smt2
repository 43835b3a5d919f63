; ../array-reversal.smt2 with a fault: it leaves the middle pair as it is.
(set-logic ALL)
(declare-const a (Array Int Int))
(declare-const i Int)
(declare-const j Int)

(assert-counterexample
  true
  (while (< (+ i 1) j)
    (assign ((select a i) (select a j))
            ((select a j) (select a i))
            (i (+ i 1))
            (j (- j 1))))
  (forall ((k Int))
    (= (select a k)
       (old (ite (<= i k j) (select a (- (+ i j) k)) (select a k))))))

(check-sat)
