; One of the calls keeps its argument.
; fault: (r true) -> (r false)
(define-procs-rec
  (even ((n Int)) ((r Bool)) (if (<= n 0) (assign (r true)) (call odd ((- n 1)) (r))))
  (odd ((n Int)) ((r Bool))
    (local (e Bool))
    (block
      (call even (n) (e))
      (assign (r (not e))))))
(declare-const x Int)
(declare-const b Bool)
(assert-counterexample
  (>= x 0)
  (call even ((* 2 x)) (b))
  b)
(check-sat)
