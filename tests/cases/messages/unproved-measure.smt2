; --no-infer
(declare-const i Int)
(declare-const wait Bool)
(assert-counterexample (<= 0 i)
  (while (< i 1) (if wait (assign (wait false)) (assign (i 1))) :invariant (<= 0 i))
  true)
