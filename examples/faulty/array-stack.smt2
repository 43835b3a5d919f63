; ../array-stack.smt2 with a fault: `pop` reads the cell above the top.
(set-logic ALL)
(declare-datatype Items ((empty) (on (top Int) (below Items))))

(define-class ListStack ((items Items))
  (init () () (assign (items empty)))
  (push ((x Int)) () (assign (items (on x items))))
  (pop () ((x Int))
    (assign (x (top items)) (items (below items)))
    :precondition (distinct items empty))
  (is-empty () ((r Bool)) (assign (r (= items empty)))))

(define-class ArrayStack ((cells (Array Int Int)) (size Int))
  (init () () (assign (size 0)))
  (push ((x Int)) () (assign ((select cells size) x) (size (+ size 1))))
  (pop () ((x Int))
    (assign (x (select cells size)) (size (- size 1)))
    :precondition (> size 0))
  (is-empty () ((r Bool)) (assign (r (= size 0)))))

(define-fun-rec counts ((items Items) (size Int)) Bool
  (ite (= items empty) (= size 0) (and (> size 0) (counts (below items) (- size 1)))))

(define-fun-rec item ((items Items) (size Int) (k Int)) Int
  (ite (or (= items empty) (= k (- size 1))) (top items) (item (below items) (- size 1) k)))

(define-fun represents ((items Items) (cells (Array Int Int)) (size Int)) Bool
  (and (>= size 0)
       (counts items size)
       (forall ((k Int)) (=> (and (<= 0 k) (< k size)) (= (select cells k) (item items size k))))))

(verify-refinement ListStack ArrayStack represents)
(check-sat)
