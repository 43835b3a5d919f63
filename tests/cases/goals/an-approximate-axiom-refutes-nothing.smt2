; goals: unproved
; The loop does end in x = 0, so c is false; its invariant is just too weak to tell.
(declare-const x Int)
(declare-const c Bool)
(assert (=> c (not (wp (block (assign (x 3)) (while (> x 0) (assign (x (- x 1))))) (= x 0)))))
(assert-counterexample true (block) (not c)) ; fails postcondition
(check-sat)
