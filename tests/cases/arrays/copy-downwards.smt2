; A counter that falls.
; fault: (> i (- 1)) becomes (> i 0)
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(assert-counterexample
  true
  (block
    (assign (i (- N 1)))
    (while (> i (- 1))
      (block
        (assign ((select b i) (select a i)))
        (assign (i (- i 1))))))
  (forall ((k Int)) (=> (and (<= 0 k) (< k N)) (= (select a k) (select b k)))))
