; Sums of unknown contents are linear.
; fault: (+ s (* 2 t)) becomes (+ s t)
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(declare-const c (Array Int Int))
(declare-const N Int)
(declare-const i Int)
(declare-const s Int)
(declare-const t Int)
(declare-const u Int)
(assert-counterexample
  true
  (block
    (assign (s 0))
    (assign (t 0))
    (assign (u 0))
    (assign (i 0))
    (while (< i N)
      (block
        (assign ((select c i) (+ (select a i) (* 2 (select b i)))))
        (assign (i (+ i 1)))))
    (assign (i 0))
    (while (< i N)
      (block
        (assign (s (+ s (select a i))))
        (assign (i (+ i 1)))))
    (assign (i 0))
    (while (< i N)
      (block
        (assign (t (+ t (select b i))))
        (assign (i (+ i 1)))))
    (assign (i 0))
    (while (< i N)
      (block
        (assign (u (+ u (select c i))))
        (assign (i (+ i 1))))))
  (= u (+ s (* 2 t))))
