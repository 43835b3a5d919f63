; ../mccarthy-91.smt2 with a fault: it adds 12, and so may return 92.
(set-logic ALL)

(define-proc f91 ((n Int)) ((r Int))
  (if (> n 100)
    (assign (r (- n 10)))
    (block
      (call f91 ((+ n 12)) (r))
      (call f91 (r) (r))))
  :postcondition (= r (ite (> n 100) (- n 10) 91))
  :termination (- 100 n))

(verify-proc f91)
(check-sat)
