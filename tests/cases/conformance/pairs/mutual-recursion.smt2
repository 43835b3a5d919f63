; Measures of different procedures are compared with each other.


(push 1)
(define-procs-rec
  (ping ((n Int)) () (if (> n 0) (call pong (n) ())) :termination n :termination 1)
  (pong ((n Int)) () (if (> n 0) (call ping ((- n 1)) ())) :termination n :termination 0))
(verify-proc ping)
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(define-procs-rec
  (ping ((n Int)) () (if (> n 0) (call pong (n) ())) :termination n :termination 1)
  (pong ((n Int)) () (if (> n 0) (call ping ((- n 1)) ())) :termination n :termination 1))
(verify-proc ping)
(set-info :status sat)
(check-sat)
(pop 1)
