; What the rounds that did not leave have checked.
; fault: (break) becomes (block)
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const r Int)
(declare-const x Int)
(assert-counterexample
  true
  (block
    (assign (r (- 1)))
    (assign (i 0))
    (while (< i N)
      (block
        (if (= (select a i) x)
          (block
            (assign (r i))
            (break)))
        (assign (i (+ i 1))))))
  (and (=> (>= r 0)
           (and (< r N)
                (= (select a r) x)
                (forall ((k Int)) (=> (and (<= 0 k) (< k r)) (distinct (select a k) x)))))
       (=> (< r 0) (forall ((k Int)) (=> (and (<= 0 k) (< k N)) (distinct (select a k) x))))))
