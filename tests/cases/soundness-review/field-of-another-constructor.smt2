; The tail of nil is unspecified and may be nil itself, so it is no smaller.
(declare-datatype Chain ((nil) (link (tail Chain))))
(declare-const c Chain)
(assert-counterexample true (while true (assign (c (tail c))) :termination c) false)
(set-info :status sat)
(check-sat)
