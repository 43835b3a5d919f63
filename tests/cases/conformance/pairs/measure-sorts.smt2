; A bit-vector falls unsigned; a datatype value becomes one of its fields.
(declare-const v (_ BitVec 4))
(declare-datatypes ((Lst 1)) ((par (T) ((nil) (cons (hd T) (tl (Lst T)))))))
(declare-const l (Lst Int))
(declare-const other (Lst Bool))

(push 1)
(assert-counterexample true (while (distinct v #x0) (assign (v (bvsub v #x1))) :termination v) true)
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert-counterexample true (while (distinct v #x0) (assign (v (bvsub v #x2))) :termination v) true)
(set-info :status sat)
(check-sat)
(pop 1)

(push 1)
(assert-counterexample true (while ((_ is cons) l) (assign (l (tl l))) :termination l) true)
(set-info :status unsat)
(check-sat)
(pop 1)

(push 1)
(assert-counterexample true (while true (assign (l (tl l))) :termination l) true)
(set-info :status sat)
(check-sat)
(pop 1)
