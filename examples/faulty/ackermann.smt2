; ../ackermann.smt2 with a fault: the inner call does not count n down, so it never ends.
(set-logic ALL)

(define-proc ackermann ((m Int) (n Int)) ((r Int))
  (if (= m 0)
    (assign (r (+ n 1)))
    (if (= n 0)
      (call ackermann ((- m 1) 1) (r))
      (block
        (call ackermann (m n) (r))
        (call ackermann ((- m 1) r) (r)))))
  :precondition (and (>= m 0) (>= n 0))
  :postcondition (> r n)
  :termination m
  :termination n)

(verify-proc ackermann)
(check-sat)
