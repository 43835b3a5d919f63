; ../nim.smt2 with a fault: a move may take four matches, which spoils the strategy.
(set-logic ALL)
(declare-var pile Int)

(define-proc move () ()
  (choose (pile) (and (<= 0 pile) (<= 1 (- (old pile) pile) 4))))

(define-fun winning ((n Int)) Bool (and (> n 0) (distinct (mod n 4) 0)))

(push 1)
(assert (not
  (=> (winning pile)
      (dia (call move () ())
           (or (= pile 0)
               (wp (call move () ()) (and (winning pile) (< pile (old pile)))))))))
(check-sat)
(pop 1)

(declare-const won Bool)
(assert-counterexample
  (winning pile)
  (while true
    (block
      (assign (pile (- pile (mod pile 4))))
      (assert (<= 1 (- (old pile) pile) 3))
      (if (= pile 0) (block (assign (won true)) (break)))
      (call move () ())
      (if (= pile 0) (block (assign (won false)) (break))))
    :termination pile)
  won)
(check-sat)
