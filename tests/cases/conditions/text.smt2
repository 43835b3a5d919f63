; What helps a solver or a reader and changes no meaning: lemmas, patterns, shared parts, merged states.
(declare-fun f (Int) Int)
(declare-const a (Array Int Int))
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(declare-const p Bool)
(declare-const q Bool)

; An assertion that is hard to prove is assumed afterwards, and an easy one is not.
(assert-counterexample (= (f x) 1) (block (assert (> (f x) 0)) (assert (= x (+ x 0)))) (>= (f x) 0))

; A pattern stays if it is still one in this state.
(assert-counterexample
  (and (forall ((k Int)) (! (> (f (+ k x)) (f (+ k x x))) :pattern ((f (+ k x)))))
       (forall ((k Int)) (! (> (f k) 0) :pattern ((ite true k (f k)))))
       (forall ((k Int)) (! (> (f k) 1) :pattern (k)))
       (forall ((k Int)) (! (> (f k) 2) :named positive :qid three))
       (forall ((k Int)) (let ((m (+ k y 1))) (forall ((j Int)) (! (> (f (+ j m)) m) :pattern ((f (+ j m)))))))
       (forall ((k Int)) (! (> (f (+ k x 1)) (- (f (+ k x 1)) 1)) :pattern ((f (+ k x 1)))))
       (forall ((k Int)) true))
  (assign (a (lambda ((k Int)) (+ k 1))))
  (and (> (f x) 2) (select (lambda ((k Int)) true) x)))

; A branch that cannot go on leaves no trace in the state, and equal values are not told apart.
(assert-counterexample (> x 0)
  (block
    (if p (block (assign (y 1)) (assume false)) (assign (y 2)))
    (while true
      (block
        (assign (z 1))
        (if p (break))
        (if q (break))
        (assign (z (+ y 1)))
        (break))))
  (> z 0))

; One quantifier serves a stretch of choices by the same player, with its shared parts inside.
(assert (wp (block (havoc x) (assume (> x z)) (havoc y) (assign (z (+ x y 1))))
            (dia (block (havoc x) (havoc y)) (= (+ x y z) (* 2 z)))))

; A part is named if it is used twice and is not short.
(assert (wp (block) (and (> (+ x y z) 0) (< (+ x y z) 9) (distinct (- x y) 1) (distinct (- x y) 2)
                         (or (> (f (f x)) 0) (< (f (f x)) 0)))))

; An operator that is assumed gets one warning, however often it is read.
(assert-counterexample (> x 0)
  (while false (block) :invariant (=> (box (while p (block)) q) (> x 0)) :postcondition true)
  true)
(assert (ite p (box (while p (block)) q) (not (box (while q (block)) p))))

; Each assumed operator gets its warning, and one that is denied needs no predicate.
(assert (and (box (while p (block)) q) (box (while q (block)) p)))
(assert (or p (forall ((k Int)) (not (box (while q (block)) (> k x))))))

; A pattern cannot use the names of its own quantifier, so they are written out.
(assert (box (block)
  (forall ((k Int)) (let ((m (+ k y 1))) (forall ((j Int)) (let ((n (+ j m))) (> (f n) (* n n))))))))
