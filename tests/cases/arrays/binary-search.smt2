; The postcondition, on either side of each cursor.
; fault: (assign (hi m)) becomes (assign (hi (- m 1)))
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const hi Int)
(declare-const lo Int)
(declare-const m Int)
(declare-const x Int)
(assert-counterexample
  (and (>= N 0)
       (forall ((p Int))
         (=> (and (<= 0 p) (< p N))
             (forall ((q Int)) (=> (and (<= p q) (< q N)) (<= (select a p) (select a q)))))))
  (block
    (assign (lo 0))
    (assign (hi N))
    (while (< lo hi)
      (block
        (assign (m (div (+ lo hi) 2)))
        (if (< (select a m) x) (assign (lo (+ m 1))) (assign (hi m))))))
  (and (forall ((k Int)) (=> (and (<= 0 k) (< k lo)) (< (select a k) x)))
       (forall ((k Int)) (=> (and (<= lo k) (< k N)) (>= (select a k) x)))))
