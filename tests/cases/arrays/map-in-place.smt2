; The new contents are stated by the old.
; fault: (* 2 (select a i)) becomes (* 3 (select a i))
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(assert-counterexample
  true
  (block
    (assign (i 0))
    (while (< i N)
      (block
        (assign ((select a i) (+ (* 2 (select a i)) 1)))
        (assign (i (+ i 1))))))
  (forall ((k Int)) (=> (and (<= 0 k) (< k N)) (= (select a k) (+ (* 2 (select (old a) k)) 1)))))
