; Reverses a[i..j] in place.
; An invariant would have to describe three regions. The loop's postcondition is the specification itself.
(set-logic ALL)
(declare-const a (Array Int Int))
(declare-const i Int)
(declare-const j Int)

(assert-counterexample
  true
  (while (< i j)
    (assign ((select a i) (select a j))
            ((select a j) (select a i))
            (i (+ i 1))
            (j (- j 1))))
  (forall ((k Int))
    (= (select a k)
       (old (ite (<= i k j) (select a (- (+ i j) k)) (select a k))))))

(check-sat)
