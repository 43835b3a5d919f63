; Claims split down to the conjunct, through each form that allows it, and through no other.
(declare-const x Int)
(declare-const p Bool)
(declare-const q Bool)
(define-fun small ((n Int)) Bool (and (< n 9) (< n 8)))
(define-fun steps ((n Int)) Bool (wp (assign (n (+ n 1))) (and (> n 0) (> n 1))))
(define-fun twice ((n Int)) Bool (and (steps n) (steps (+ n 1))))
(define-fun-rec down ((n Int)) Bool (or (<= n 0) (wp (assign (n (- n 1))) (and (>= n 0) (down n)))))
(define-class One ((v Int)) (init () () (assign (v 1))))

(assert-counterexample (= x 1)
  (block
    (assert (=> p (and (> x 0) (> x (- 1)))))
    (assert (forall ((k Int)) (and (>= (* k k) 0) (> (+ k x) k))))
    (assert (let ((y x)) (and (> y 0) (< y 2))))
    (assert (! (and (> x 0) (< x 2)) :note n))
    (assert (or p (and (> x 0) (< x 2))))
    (assert (ite p (and (> x 0) (< x 2)) true))
    (assert (or p (wp (assign (x 2)) (and (> x 1) (< x 3))) q))
    (assert (ite p (wp (block) (and (> x 0) (< x 2))) (box (block) (> x 0))))
    (assert (small x))
    (assert (twice x))
    (assert (down x))
    (assert (refines (One (a Int)) (One (c Int)) (and (= a c) (> a 0))))
    (assert (= p (wp (block) (and p (> x 0)))))
    (if false (assert false)))
  true)

; One choice must serve both conjuncts; where the choice does not matter, they stand apart.
(assert (not (dia (havoc x) (and (> x 0) (< x 2)))))
(assert (not (dia (block (havoc p) (assign (x 1))) (and (> x 0) (< x 2)))))
(assert (not (dia (block (havoc p) (assign (x 1))) (wp (havoc q) (and (> x 0) (< x 2))))))

; A definition that holds a program is opened, and a disjunction is proved where its other parts are false.
(assert-counterexample (> x 0) (block) (and (steps x) (or p (wp (assign (x (+ x 1))) (> x 1)) q)))
