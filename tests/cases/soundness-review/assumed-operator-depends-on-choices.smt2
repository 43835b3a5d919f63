; The box holds for some y and not for others. One truth value for all of them would contradict this.
(declare-const y Int)
(assert (wp (havoc y) (= (> y 0) (box (while false (block) :precondition false) (> y 0)))))
(set-info :status sat)
(check-sat)
