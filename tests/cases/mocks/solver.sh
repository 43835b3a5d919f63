#!/bin/sh
# A solver with one fault, named by the first argument. Until its first check it behaves well.
# It adds the ids of its processes to the file named by the second argument.
fault=$1
echo $$ >>"$2"

hang() {
    sleep 600 &
    echo $! >>"$1"
    : >"$1.hanging"
    wait
}

case $fault in
    exits-at-once) exit 0 ;;
    answers-unasked) echo unsat ;;
    never-reads) hang "$2" ;;
    mute) while read -r line; do :; done; exit 0 ;;
    parrot) exec cat ;;
esac

while read -r line; do
    case $fault:$line in
        always-unsat:*) echo unsat ;;
        *:"(echo "*) line=${line#"(echo "} && echo "${line%")"}" ;;
        rejects-assertions:"(assert"*) echo '(error "no (such) thing")' ;;
        unsupported-assertions:"(assert"*) echo unsupported ;;
        answers-early:"(assert"*) echo unsat ;;
        junk:"(check-sat"*) echo 'all is (well' ;;
        junk-then-unsat:"(check-sat"*) printf 'hello\nunsat\n' ;;
        unsat-then-junk:"(check-sat"*) printf 'unsat\nonly joking\n' ;;
        binary:"(check-sat"*) printf '\033[2J\377\000unsat\n' ;;
        half-a-word:"(check-sat"*) printf uns ;;
        half-a-word-then-dies:"(check-sat"*) printf uns && exit 0 ;;
        longer-word:"(check-sat"*) echo unsatisfiable ;;
        error-then-unsat:"(check-sat"*) printf '(error "two\nlines")\nunsat\n' ;;
        unsat-then-error:"(check-sat"*) printf 'unsat\n(error "but")\n' ;;
        two-answers:"(check-sat"*) printf 'unsat\nsat\n' ;;
        no-answer:"(check-sat"*) ;;
        unsat-then-dies:"(check-sat"*) echo unsat && exit 1 ;;
        crashes:"(check-sat"*) echo 'out of memory' >&2 && kill -s KILL $$ ;;
        crashes-on-777:*777*) kill -s KILL $$ ;;
        leaves-a-child:"(check-sat"*) sleep 600 & echo $! >>"$2" && exit 1 ;;
        closes-stdout:"(check-sat"*) exec >&- && hang "$2" ;;
        floods-stdout:"(check-sat"*) exec yes unsat ;;
        floods-stderr:"(check-sat"*) exec yes noise >&2 ;;
        hangs:"(check-sat"*) hang "$2" ;;
        noisy:"(check-sat"*) yes noise | head -c 1000000 >&2 && echo unsat ;;
        *:"(check-sat"*) echo unsat ;;
    esac
done
