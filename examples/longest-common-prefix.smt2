; The length of the longest common prefix of a[x..n) and a[y..n).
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
                (< (+ y length) n)
                (= (select a (+ x length)) (select a (+ y length))))
      (assign (length (+ length 1)))
      :invariant (and (<= 0 length) (<= (+ x length) n) (<= (+ y length) n))
      :invariant (forall ((k Int))
        (=> (and (<= x k) (< k (+ x length))) (= (select a k) (select a (+ y (- k x))))))))
  (and
    ; It is a common prefix,
    (<= 0 length) (<= (+ x length) n) (<= (+ y length) n)
    (forall ((k Int))
      (=> (and (<= x k) (< k (+ x length))) (= (select a k) (select a (+ y (- k x))))))
    ; and it cannot be longer.
    (or (= (+ x length) n)
        (= (+ y length) n)
        (distinct (select a (+ x length)) (select a (+ y length))))))

(check-sat)
