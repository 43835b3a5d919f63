; A call from one recursion into another needs no measure.
(define-procs-rec
  (first ((n Int)) () (if (> n 0) (call first ((- n 1)) ())) :postcondition true :termination n)
  (second ((n Int)) ()
    (if (> n 0) (block (call first ((+ n 1)) ()) (call second ((- n 1)) ())))
    :postcondition true :termination n))
(verify-proc second)
(set-info :status unsat)
(check-sat)
