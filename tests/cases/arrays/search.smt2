; What the guard has checked.
; fault: (assign (i 0)) becomes (assign (i 1))
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const x Int)
(assert-counterexample
  (>= N 0)
  (block
    (assign (i 0))
    (while (and (< i N) (distinct (select a i) x))
      (assign (i (+ i 1)))))
  (and (=> (< i N) (= (select a i) x))
       (=> (= i N) (forall ((k Int)) (=> (and (<= 0 k) (< k N)) (distinct (select a k) x))))
       (and (<= 0 i) (<= i N))))
