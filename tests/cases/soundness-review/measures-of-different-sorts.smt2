; A number and a bit-vector cannot be compared, so this cycle has no measure.
(define-procs-rec
  (ping ((n Int)) () (call pong (#b0) ()) :postcondition false :termination n :termination 1)
  (pong ((b (_ BitVec 1))) () (call ping (0) ()) :postcondition false :termination b :termination 0))
(verify-proc ping)
(set-info :status sat)
(check-sat)
