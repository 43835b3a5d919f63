; goals: refuted verified
; Some choice meets each conjunct, but none meets both.
(declare-const x Int)
(assert (not (dia (havoc x) (and (> x 0) (< x 0))))) ; fails postcondition
(assert (not (dia (havoc x) (and (> x 0) (< x 2)))))
