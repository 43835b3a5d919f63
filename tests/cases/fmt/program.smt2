

;; Sums the numbers below n.   
(set-logic   ALL) (declare-var calls Int)   ; counted



(define-proc sum ((n Int)) ((s Int)) (local (i Int)) (assign (i 0) (s 0)) (while (< i n) (block (assign (s (+ s i))) ; add
(assign (i (+ i 1)))

   ; count
(assign (calls (+ calls 1)))) :invariant (and (<= 0 i n)
(= (* 2 s) (* i (- i 1)))) :termination (- n i)) :precondition (>= n 000) :postcondition (= (* 2 s) (* n (- n 1))) ; Gauss
)
(assert (let ((first-of-two (+ calls calls calls calls))) (let ((second-of-two (* 2 first-of-two))) (=> (> first-of-two 0) (> second-of-two first-of-two)))))
(set-info :source |two
   lines ; and no comment|)
(verify-proc sum)(check-sat) ; no last line end