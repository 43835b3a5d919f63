; Measures of different sorts cannot be compared, so nothing falls in this cycle.
(declare-datatype Cell ((cell (content Int))))
(define-procs-rec
  (number ((n Int)) () (call bits (#b0) ()) :postcondition false :termination n :termination 2)
  (bits ((b (_ BitVec 1))) () (call boxed ((cell 0)) ()) :postcondition false :termination b :termination 1)
  (boxed ((c Cell)) () (call number ((content c)) ()) :postcondition false :termination c :termination 0))

(push 1)
(verify-proc number)
(set-info :status sat)
(check-sat)
(pop 1)

(push 1)
(verify-proc bits)
(set-info :status sat)
(check-sat)
(pop 1)

(push 1)
(verify-proc boxed)
(set-info :status sat)
(check-sat)
(pop 1)
