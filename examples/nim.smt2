; Two players in turn take one to three matches from a pile, and whoever takes the last one wins.
; `dia` stands for our choice and `wp` for the opponent's.
(set-logic ALL)
(declare-var pile Int)

(declare-datatype Take ((one) (two) (three)))
(define-fun count ((take Take)) Int (match take ((one 1) (two 2) (three 3))))

(define-proc move () ()
  (local (take Take))
  (havoc take)
  (assume (<= (count take) pile))
  (assign (pile (- pile (count take)))))

(define-fun winning ((n Int)) Bool (and (> n 0) (distinct (mod n 4) 0)))

; From a winning pile some move wins at once, or leaves a smaller winning pile whatever the reply.
(push 1)
(assert (not
  (=> (winning pile)
      (dia (call move () ())
           (or (= pile 0)
               (wp (call move () ()) (and (winning pile) (< pile (old pile)))))))))
(check-sat)
(pop 1)

; The whole game, with that move spelt out: it ends, and we take the last match.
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
