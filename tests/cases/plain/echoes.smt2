(echo "unsat")
(echo "success")
(echo "")
(echo "; two
lines")
(check-sat)
