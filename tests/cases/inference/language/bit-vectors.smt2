; Counters that wrap around.
; fault: #x00000002 -> #x00000004
(declare-const x (_ BitVec 32))
(declare-const y (_ BitVec 32))
(declare-const n (_ BitVec 32))
(assert-counterexample
  true
  (block
    (assign (x #x00000000) (y #x00000001))
    (while (bvult x n)
      (assign (x (bvadd x #x00000001)) (y (bvadd y #x00000002)))))
  (and (= y (bvadd n n #x00000001)) (= (bvand y #x00000001) #x00000001)))
(check-sat)
