; No template fits, but the loop has few states.
; fault: 1364 -> 1363
(declare-const a Int)
(declare-const b Int)
(declare-const i Int)
(declare-const t Int)
(assert
  (not (box
         (block
           (assign (a 2))
           (assign (b 1))
           (assign (i 0))
           (while (< i 15)
             (block
               (assign (t (+ a b)))
               (assign (a b))
               (assign (b t))
               (assign (i (+ i 1)))))
           (assert (= a 1364)))
         true)))
(check-sat)
