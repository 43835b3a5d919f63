(check-sat)
(frobnicate false)
(check-sat)
