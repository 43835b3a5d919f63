; Exponentiation by squaring.
; Solvers do no induction, so the one fact that needs it is proved by a recursive procedure: a lemma.
(set-logic ALL)
(declare-fun power (Int Int) Int)

; The definition of `power`, one instance for each call. With no body, it is taken on trust.
; A `define-fun-rec` would be unfolded at the solver's whim, and nonlinear goals then get lost.
(define-proc unfold ((x Int) (n Int)) ()
  :postcondition (= (power x n) (ite (<= n 0) 1 (* x (power x (- n 1))))))

; The recursive call is the induction hypothesis.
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
          (assign (x (* x x)) (n (div n 2)))))
      :invariant (and (>= n 0) (= (* result (power x n)) (old (power x n)))))
    (call unfold (x 0) ()))
  (= result (old (power x n))))

(check-sat)
