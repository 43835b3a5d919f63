; An extreme bounds all elements and is one of them.
; fault: (assign (i 1)) becomes (assign (i 2))
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const m Int)
(assert-counterexample
  (> N 0)
  (block
    (assign (m (select a 0)))
    (assign (i 1))
    (while (< i N)
      (block
        (if (> (select a i) m) (assign (m (select a i))))
        (assign (i (+ i 1))))))
  (and (forall ((k Int)) (=> (and (<= 0 k) (< k N)) (<= (select a k) m)))
       (exists ((k Int)) (and (<= 0 k) (< k N) (= (select a k) m)))))
