; Where the obligations of calls are reported, and when a measure is due.
(define-proc half ((n Int)) ((r Int))
  (assign (r (div n 2)))
  :precondition (and (>= n 0)
                     (< n 100))
  :postcondition (<= 0 r n))

(define-proc written ((n Int)) ((r Int))
  (call half (n) (r))
  (if (> n 0) (call written ((- n 1)) (r)))
  :precondition (<= 0 n 99)
  :postcondition (>= r 0)
  :termination n)

(define-proc guessed ((n Int)) ()
  (if (> n 0) (call guessed ((- n 1)) ()))
  :postcondition true)

; The cycle is that of the first two; the third only calls into it.
(define-procs-rec
  (ping ((n Int)) () (if (> n 0) (call pong ((- n 1)) ())) :postcondition true :termination n)
  (pong ((n Int)) () (if (> n 0) (call ping ((- n 1)) ())) :postcondition true :termination n)
  (serve () () (call ping (5) ()) :postcondition true))

(declare-const result Int)
(verify-proc written)
(verify-proc guessed)
(verify-proc serve)

; A failure names the conjunct or the measure that is due.
(define-proc stuck ((n Int)) () (if (> n 0) (call stuck (n) ())) :postcondition true
  :termination n)
(assert-counterexample true (call half (100) (result)) true)
