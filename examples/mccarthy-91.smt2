; McCarthy's 91 function. The second call ends only because of what the first one returns,
; so the postcondition and the measure are proved together.
(set-logic ALL)

(define-proc f91 ((n Int)) ((r Int))
  (if (> n 100)
    (assign (r (- n 10)))
    (block
      (call f91 ((+ n 11)) (r))
      (call f91 (r) (r))))
  :postcondition (= r (ite (> n 100) (- n 10) 91))
  :termination (- 100 n))

(verify-proc f91)
(check-sat)
