; ../fast-power.smt2 with a fault: it doubles the base instead of squaring it.
(set-logic ALL)
(declare-fun power (Int Int) Int)

(define-proc unfold ((x Int) (n Int)) ()
  :postcondition (= (power x n) (ite (<= n 0) 1 (* x (power x (- n 1))))))

(define-proc power-of-square ((x Int) (n Int)) ()
  (call unfold ((* x x) n) ())
  (call unfold (x (* 2 n)) ())
  (call unfold (x (- (* 2 n) 1)) ())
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
        (block
          (call unfold (x n) ())
          (assign (result (* result x)) (n (- n 1))))
        (block
          (call power-of-square (x (div n 2)) ())
          (assign (x (+ x x)) (n (div n 2)))))
      :invariant (and (>= n 0) (= (* result (power x n)) (old (power x n)))))
    (call unfold (x 0) ()))
  (= result (old (power x n))))

(check-sat)
