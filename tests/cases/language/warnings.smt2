(declare-const x Int) (define-fun positive () Bool (> x 0)) (assert (not (wp (assign (x 1)) positive)))
(declare-var g Int) (define-fun now () Int g) (define-fun next () Int (+ now 1)) (define-proc f () () (assign (g next)))
(assert (box (while true (block)) false))
(define-class C ((n Int)) (init () () :postcondition (= n 0))) (verify-class C)
