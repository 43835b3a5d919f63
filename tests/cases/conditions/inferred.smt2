; Inference adds to what is written, and replaces only what is derived or guessed.
(declare-const i Int)
(declare-const n Int)
(declare-const s Int)

(assert-counterexample (and (= i 0) (= s 0) (>= n 0))
  (while (< i n) (assign (i (+ i 1)) (s (+ s 1)))
    :invariant (>= i 0)
    :termination (- n s))
  (= s n))

(assert-counterexample (and (= i 0) (>= n 0))
  (while (< i n) (assign (i (+ i 1))))
  (= i n))

(assert-counterexample true
  (while true (if (< i n) (assign (i (+ i 1))) (break)) :invariant true)
  true)

; A recursion without a contract is a goal of its own only if nothing else calls it.
(define-proc alone ((k Int)) () (if (> k 0) (call alone ((- k 1)) ())))
(define-proc helper ((k Int)) () (if (> k 0) (call helper ((- k 1)) ())))
(define-proc caller () () (call helper (3) ()) :postcondition true)
