; Bounds that guard the call come first, then the inputs.


(push 1)
(define-proc up ((i Int) (n Int)) () (if (< i n) (call up ((+ i 1) n) ())))
(verify-proc up)
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(define-proc up ((i Int) (n Int)) () (if (< i n) (call up ((+ i 0) n) ())))
(verify-proc up)
(set-info :status sat)
(check-sat)
(pop 1)

(push 1)
(define-proc reach ((i Int) (n Int)) () (if (distinct i n) (call reach ((+ i 1) n) ())) :precondition (<= i n))
(verify-proc reach)
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(define-proc reach ((i Int) (n Int)) () (if (distinct i n) (call reach ((+ i 1) n) ())) :precondition true)
(verify-proc reach)
(set-info :status sat)
(check-sat)
(pop 1)
