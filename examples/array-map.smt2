; Applies a function to a[i..n) in place.
; The postcondition says what the remaining iterations do, and what they leave alone.
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a (Array Int Int))
(declare-const i Int)
(declare-const n Int)

(assert-counterexample
  true
  ; The measure n - i is guessed from the guard.
  (while (< i n)
    (assign ((select a i) (f (select a i))) (i (+ i 1))))
  (forall ((k Int))
    (= (select a k)
       (ite (and (<= (old i) k) (< k n))
            (f (old (select a k)))
            (old (select a k))))))

(check-sat)
