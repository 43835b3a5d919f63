; goals: verified
(define-proc good ((n Int)) ((r Int)) (assign (r (+ n 1))) :postcondition (> r n))
(check-sat)
