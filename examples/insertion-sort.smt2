; Insertion sort: the result is sorted, and a permutation of the input.
; The ghost array `from` records where each element came from.
(set-logic ALL)

; a[0..n) is in order, if the element at `hole` is not compared with those before it.
(define-fun sorted-but ((a (Array Int Int)) (n Int) (hole Int)) Bool
  (forall ((j Int) (k Int))
    (=> (and (<= 0 j) (< j k) (< k n) (distinct k hole)) (<= (select a j) (select a k)))))

(define-fun sorted ((a (Array Int Int)) (n Int)) Bool (sorted-but a n n))

; b[0..n) is a permutation of a[0..n): each b[k] comes from its own place from[k].
(define-fun rearranges ((b (Array Int Int)) (a (Array Int Int)) (from (Array Int Int)) (n Int)) Bool
  (and (forall ((k Int))
         (=> (and (<= 0 k) (< k n))
             (and (<= 0 (select from k)) (< (select from k) n)
                  (= (select b k) (select a (select from k))))))
       (forall ((j Int) (k Int))
         (=> (and (<= 0 j) (< j k) (< k n)) (distinct (select from j) (select from k))))))

(declare-const a (Array Int Int))
(declare-const from (Array Int Int))
(declare-const n Int)
(declare-const i Int)
(declare-const j Int)

(assert-counterexample
  (and (<= 0 n) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (select from k) k))))
  (block
    (assign (i 0))
    (while (< i n)
      (block
        (assign (j i))
        (while (and (> j 0) (> (select a (- j 1)) (select a j)))
          (assign ((select a j) (select a (- j 1))) ((select a (- j 1)) (select a j))
                  ((select from j) (select from (- j 1))) ((select from (- j 1)) (select from j))
                  (j (- j 1)))
          :invariant (and (<= 0 j i) (sorted-but a (+ i 1) j))
          ; Here `old` is the start of the outer iteration, and `old` of that is the input.
          :invariant (rearranges a (old (old a)) from n))
        (assign (i (+ i 1))))
      :invariant (and (<= 0 i n) (sorted a i))
      :invariant (rearranges a (old a) from n)))
  (and (sorted a n) (rearranges a (old a) from n)))

(check-sat)
