; An array of arrays.
; fault: (assign (j 0)) becomes (assign (j 1))
(declare-const g (Array Int (Array Int Int)))
(declare-const M Int)
(declare-const N Int)
(declare-const i Int)
(declare-const j Int)
(assert-counterexample
  true
  (block
    (assign (i 0))
    (while (< i N)
      (block
        (assign (j 0))
        (while (< j M)
          (block
            (assign ((select (select g i) j) (+ i j)))
            (assign (j (+ j 1)))))
        (assign (i (+ i 1))))))
  (forall ((p Int))
    (=> (and (<= 0 p) (< p N))
        (forall ((q Int)) (=> (and (<= 0 q) (< q M)) (= (select (select g p) q) (+ p q)))))))
