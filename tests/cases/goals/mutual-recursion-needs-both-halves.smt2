; goals: unproved refuted --no-infer
(define-procs-rec
  (even ((n Int)) ((r Bool)) (if (= n 0) (assign (r true)) (block (call odd (0) (r)) (assign (r (= (mod n 2) 0)))))
    :precondition (>= n 0) :postcondition (= r (= (mod n 2) 0)) :termination n)
  (odd ((n Int)) ((r Bool)) (if (= n 0) (assign (r false)) (call even ((- n 1)) (r)))
    :precondition (>= n 0) :termination n
    :postcondition (not r))) ; fails postcondition
