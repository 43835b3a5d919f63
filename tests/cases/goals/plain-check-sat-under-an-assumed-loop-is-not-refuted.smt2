; goals: unproved
; There is no model, but an assumed loop teaches nothing.
(declare-const x Int)
(assert (wp (while (> x 0) (assign (x (- x 1)))) false))
(check-sat) ; fails postcondition
