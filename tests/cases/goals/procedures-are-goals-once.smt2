; goals: verified refuted
(define-proc good ((n Int)) ((r Int)) (assign (r (+ n 1))) :postcondition (> r n))
(define-proc inlined ((n Int)) ((r Int)) (assign (r n)))
(define-proc bad ((n Int)) ((r Int)) (assign (r n)) :postcondition (> r n)) ; fails postcondition
(verify-proc good)
(check-sat)
