; ../dutch-flag.smt2 with a fault: it steps over the element that it swapped with a blue one.
(set-logic ALL)
(declare-datatype Colour ((red) (white) (blue)))

(define-fun all ((c Colour) (a (Array Int Colour)) (lo Int) (hi Int)) Bool
  (forall ((k Int)) (=> (and (<= lo k) (< k hi)) (= (select a k) c))))

(define-fun rearranges ((b (Array Int Colour)) (a (Array Int Colour)) (from (Array Int Int)) (n Int)) Bool
  (and (forall ((k Int))
         (=> (and (<= 0 k) (< k n))
             (and (<= 0 (select from k)) (< (select from k) n)
                  (= (select b k) (select a (select from k))))))
       (forall ((j Int) (k Int))
         (=> (and (<= 0 j) (< j k) (< k n)) (distinct (select from j) (select from k))))))

(declare-var a (Array Int Colour))
(declare-var from (Array Int Int))

(define-proc swap ((i Int) (j Int)) ()
  (assign ((select a i) (select a j)) ((select a j) (select a i))
          ((select from i) (select from j)) ((select from j) (select from i))))

(declare-const n Int)
(declare-const reds Int)
(declare-const next Int)
(declare-const blues Int)

(assert-counterexample
  (and (<= 0 n) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (select from k) k))))
  (block
    (assign (reds 0) (next 0) (blues n))
    (while (< next blues)
      (if (= (select a next) red)
        (block (call swap (reds next) ()) (assign (reds (+ reds 1)) (next (+ next 1))))
        (if (= (select a next) white)
          (assign (next (+ next 1)))
          (block (assign (blues (- blues 1))) (call swap (next blues) ()) (assign (next (+ next 1))))))
      :invariant (<= 0 reds next blues n)
      :invariant (and (all red a 0 reds) (all white a reds next) (all blue a blues n))
      :invariant (rearranges a (old a) from n)))
  (and (<= 0 reds blues n)
       (all red a 0 reds) (all white a reds blues) (all blue a blues n)
       (rearranges a (old a) from n)))

(check-sat)
