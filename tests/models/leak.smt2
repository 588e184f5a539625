; How much does the remainder tell of the secret?
(set-logic QF_BV)
(declare-const secret (_ BitVec 8))
(declare-const out (_ BitVec 4))
(declare-projvar out)
(define-fun low ((x (_ BitVec 8))) (_ BitVec 4) ((_ extract 3 0) x))
(assert (let ((square (bvmul secret secret)))
  (= out (low (bvurem square #x0d)))))
(check-sat)
