; The inner loop keeps what the outer one needs.
; fault: (+ b c) -> (- b c)
(declare-const a Int)
(declare-const b Int)
(declare-const more1 Bool)
(declare-const c Int)
(declare-const more2 Bool)
(assert
  (not (box
         (block
           (assign (a 0))
           (assign (b 0))
           (havoc more1)
           (while more1
             (block
               (assign (c 0))
               (havoc more2)
               (while more2
                 (block
                   (assign (a (+ a 2)))
                   (assign (c (+ c 1)))
                   (havoc more2)))
               (assign (b (+ b c)))
               (havoc more1)))
           (assert (= a (* 2 b))))
         true)))
(check-sat)
