; Ackermann's function ends: either m falls, or m stays and n falls.
; Several measures are read lexicographically.
(set-logic ALL)

(define-proc ackermann ((m Int) (n Int)) ((r Int))
  (if (= m 0)
    (assign (r (+ n 1)))
    (if (= n 0)
      (call ackermann ((- m 1) 1) (r))
      (block
        (call ackermann (m (- n 1)) (r))
        (call ackermann ((- m 1) r) (r)))))
  :precondition (and (>= m 0) (>= n 0))
  :postcondition (> r n)
  :termination m
  :termination n)

(verify-proc ackermann)
(check-sat)
