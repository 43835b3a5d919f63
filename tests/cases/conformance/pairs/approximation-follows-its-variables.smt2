; One predicate for all values of a bound variable would make this unsat.
(declare-const x Int)
(declare-const y Int)

(push 1)
(define-fun ends-positive ((n Int)) Bool (box (while false (block) :precondition false) (> n 0)))
(assert (ends-positive 1))
(assert (not (ends-positive 0)))
(set-info :status sat)
(check-sat)
(pop 1)

(push 1)
(assert (forall ((b Bool)) (= b (box (while false (block) :precondition false) b))))
(set-info :status sat)
(check-sat)
(pop 1)

(push 1)
(assert (not (box (if (box (while false (block) :precondition false) true) (assert false)) true)))
(set-info :status sat)
(check-sat)
(pop 1)

(push 1)
(assert (not (box (assume (box (while false (block) :precondition false) true)) false)))
(set-info :status sat)
(check-sat)
(pop 1)
