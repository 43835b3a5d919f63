; Bounds on a counter that moves only sometimes.
; fault: (+ c 1) becomes (+ c 2)
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const c Int)
(declare-const i Int)
(declare-const x Int)
(assert-counterexample
  (>= N 0)
  (block
    (assign (c 0))
    (assign (i 0))
    (while (< i N)
      (block
        (if (= (select a i) x) (assign (c (+ c 1))))
        (assign (i (+ i 1))))))
  (and (and (<= 0 c) (<= c N))
       (=> (= c 0) (forall ((k Int)) (=> (and (<= 0 k) (< k N)) (distinct (select a k) x))))))
