; ../nim.smt2 with a fault: it takes a pile of four for a winning one.
(set-logic ALL)
(declare-var pile Int)

(declare-datatype Take ((one) (two) (three)))
(define-fun count ((take Take)) Int (match take ((one 1) (two 2) (three 3))))

(define-proc move () ()
  (local (take Take))
  (havoc take)
  (assume (<= (count take) pile))
  (assign (pile (- pile (count take)))))

(define-fun winning ((n Int)) Bool (and (> n 0) (distinct (mod n 8) 0)))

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
