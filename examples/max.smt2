; Maximum by elimination, the running example of Gidon Ernst's paper on Cuvée.
; Of the two ends of a[x..y], drop the smaller until one index is left.
; The loop needs no invariant: the triple around it serves as its contract.
(set-logic ALL)
(declare-const x Int)
(declare-const y Int)
(declare-const a (Array Int Int))

(assert-counterexample
  (<= x y)
  (while (not (= x y))
    (if (<= (select a x) (select a y))
      (assign (x (+ x 1)))
      (assign (y (- y 1))))
    :termination (- y x))
  (forall ((z Int))
    (=> (and (<= (old x) z) (<= z (old y)))
        (<= (select a z) (select a x)))))

(check-sat)
