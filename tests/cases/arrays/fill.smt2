; Writes one value to a range.
; fault: (< k N) becomes (<= k N)
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const v Int)
(assert-counterexample
  (>= N 0)
  (block
    (assign (i 0))
    (while (< i N)
      (block
        (assign ((select a i) v))
        (assign (i (+ i 1))))))
  (forall ((k Int)) (=> (and (<= 0 k) (< k N)) (= (select a k) v))))
