; Two procedures that call each other. Each proof leans on the other's contract,
; which is sound because the measure falls at every call. It is guessed: the input.
(set-logic ALL)

(define-procs-rec
  (even ((n Int)) ((r Bool))
    (if (= n 0) (assign (r true)) (call odd ((- n 1)) (r)))
    :precondition (>= n 0)
    :postcondition (= r (= (mod n 2) 0)))
  (odd ((n Int)) ((r Bool))
    (if (= n 0) (assign (r false)) (call even ((- n 1)) (r)))
    :precondition (>= n 0)
    :postcondition (= r (= (mod n 2) 1))))

(push 1)
(verify-proc even)
(check-sat)
(pop 1)

(verify-proc odd)
(check-sat)
