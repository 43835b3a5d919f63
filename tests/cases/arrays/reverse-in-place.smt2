; Two counters, and two writes in each round.
; fault: (< i j) becomes (< (+ i 1) j)
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const j Int)
(declare-const t Int)
(assert-counterexample
  (>= N 0)
  (block
    (assign (i 0))
    (assign (j (- N 1)))
    (while (< i j)
      (block
        (assign (t (select a i)))
        (assign ((select a i) (select a j)))
        (assign ((select a j) t))
        (assign (i (+ i 1)))
        (assign (j (- j 1))))))
  (forall ((k Int)) (=> (and (<= 0 k) (< k N)) (= (select a k) (select (old a) (- (- N 1) k))))))
