; ../fast-power.smt2 with a fault: it doubles the base instead of squaring it.
(set-logic ALL)
(define-fun-rec power ((x Int) (n Int)) Int
  (ite (<= n 0) 1 (* x (power x (- n 1)))))

(define-proc power-of-square ((x Int) (n Int)) ()
  (if (> n 0) (call power-of-square (x (- n 1)) ()))
  :precondition (>= n 0)
  :postcondition (= (power (* x x) n) (power x (* 2 n))))
(push 1)
(verify-proc power-of-square)
(check-sat)
(pop 1)

(declare-const x Int)
(declare-const n Int)
(declare-const result Int)

(assert-counterexample
  (>= n 0)
  (block
    (assign (result 1))
    (while (> n 0)
      (if (= (mod n 2) 1)
        (assign (result (* result x)) (n (- n 1)))
        (block
          (call power-of-square (x (div n 2)) ())
          (assign (x (+ x x)) (n (div n 2)))))
      :postcondition (= result (old (* result (power x n))))))
  (= result (old (power x n))))

(check-sat)
