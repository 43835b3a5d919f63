; A flag stands for an existential.
; fault: (assign (found false)) becomes (block)
(declare-const a (Array Int Int))
(declare-const N Int)
(declare-const found Bool)
(declare-const i Int)
(declare-const x Int)
(assert-counterexample
  true
  (block
    (assign (found false))
    (assign (i 0))
    (while (and (< i N) (not found))
      (block
        (if (= (select a i) x) (assign (found true)))
        (assign (i (+ i 1))))))
  (= found (exists ((k Int)) (and (<= 0 k) (< k N) (= (select a k) x)))))
