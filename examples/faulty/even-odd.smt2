; ../even-odd.smt2 with a fault: `odd` calls itself instead of `even`.
(set-logic ALL)

(define-procs-rec
  (even ((n Int)) ((r Bool))
    (if (= n 0) (assign (r true)) (call odd ((- n 1)) (r)))
    :precondition (>= n 0)
    :postcondition (= r (= (mod n 2) 0)))
  (odd ((n Int)) ((r Bool))
    (if (= n 0) (assign (r false)) (call odd ((- n 1)) (r)))
    :precondition (>= n 0)
    :postcondition (= r (= (mod n 2) 1))))

(push 1)
(verify-proc even)
(check-sat)
(pop 1)

(verify-proc odd)
(check-sat)
