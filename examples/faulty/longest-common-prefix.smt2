; ../longest-common-prefix.smt2 with a fault: it never looks at the last element from y on.
(set-logic ALL)
(declare-const a (Array Int Int))
(declare-const n Int)
(declare-const x Int)
(declare-const y Int)
(declare-const length Int)

(assert-counterexample
  (and (<= 0 x n) (<= 0 y n))
  (block
    (assign (length 0))
    (while (and (< (+ x length) n)
                (< (+ y length 1) n)
                (= (select a (+ x length)) (select a (+ y length))))
      (assign (length (+ length 1)))
      :invariant (and (<= 0 length) (<= (+ x length) n) (<= (+ y length) n))
      :invariant (forall ((k Int))
        (=> (and (<= x k) (< k (+ x length))) (= (select a k) (select a (+ y (- k x))))))))
  (and
    (<= 0 length) (<= (+ x length) n) (<= (+ y length) n)
    (forall ((k Int))
      (=> (and (<= x k) (< k (+ x length))) (= (select a k) (select a (+ y (- k x))))))
    (or (= (+ x length) n)
        (= (+ y length) n)
        (distinct (select a (+ x length)) (select a (+ y length))))))

(check-sat)
