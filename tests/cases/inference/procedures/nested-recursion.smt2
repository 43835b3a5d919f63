; The written postcondition is too weak to carry the induction, and the measure.
; fault: (= r 91) -> (= r 92)
(define-proc f ((n Int)) ((r Int))
  (if (> n 100)
    (assign (r (- n 10)))
    (block
      (call f ((+ n 11)) (r))
      (call f (r) (r))))
  :postcondition (=> (<= n 101) (= r 91)))
(verify-proc f)
(check-sat)
