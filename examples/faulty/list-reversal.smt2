; ../list-reversal.smt2 with a fault: it follows the pointer after turning it round.
(set-logic ALL)
(declare-const next (Array Int Int))
(declare-const head Int)
(declare-const done Int)
(declare-const node (Array Int Int))
(declare-const n Int)
(declare-const i Int)

(define-fun at ((k Int)) Int (ite (and (<= 0 k) (< k n)) (select node k) 0))

(define-fun linked ((heap (Array Int Int)) (lo Int) (hi Int) (step Int)) Bool
  (forall ((k Int))
    (=> (and (<= lo k) (< k hi)) (= (select heap (select node k)) (at (+ k step))))))

(declare-const position (Array Int Int))
(define-fun listed ((p Int)) Bool (and (distinct p 0) (= (at (select position p)) p)))

(assert-counterexample
  (and (<= 0 n) (= head (at 0)) (linked next 0 n 1)
       (forall ((k Int))
         (=> (and (<= 0 k) (< k n))
             (and (distinct (select node k) 0) (= (select position (select node k)) k)))))
  (block
    (assign (done 0) (i 0))
    (while (distinct head 0)
      (block
        (assign ((select next head) done) (done head))
        (assign (head (select next head)) (i (+ i 1))))
      :invariant (and (<= 0 i n) (= head (at i)) (= done (at (- i 1))))
      :invariant (and (linked next 0 i (- 1)) (linked next i n 1))
      :postcondition (forall ((p Int)) (or (listed p) (= (select next p) (old (select next p)))))
      :termination (- n i)))
  (and (= done (at (- n 1))) (linked next 0 n (- 1))
       (forall ((p Int)) (or (listed p) (= (select next p) (old (select next p)))))))

(check-sat)
