; Binary search as a recursive procedure. Compare binary-search.smt2, whose loop has the same contract.
(set-logic ALL)

(define-proc search ((a (Array Int Int)) (key Int) (lo Int) (hi Int)) ((found Bool) (at Int))
  (if (>= lo hi)
    (assign (found false))
    (block
      (assign (at (div (+ lo hi) 2)))
      (if (= (select a at) key)
        (assign (found true))
        (if (< (select a at) key)
          (call search (a key (+ at 1) hi) (found at))
          (call search (a key lo at) (found at))))))
  :precondition (forall ((j Int) (k Int))
    (=> (and (<= lo j) (<= j k) (< k hi)) (<= (select a j) (select a k))))
  :postcondition (=> found (and (<= lo at) (< at hi) (= (select a at) key)))
  :postcondition (forall ((k Int)) (=> (and (<= lo k) (< k hi) (= (select a k) key)) found))
  :termination (- hi lo))

(verify-proc search)
(check-sat)
