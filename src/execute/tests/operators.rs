//! Each operator that the interpreter evaluates, against Z3 on seeded arguments.

use fastrand::Rng;

use super::*;
use crate::solver::{Answer, Mode};

const TRIALS: usize = 40;

const SORTS: &str = "(declare-datatypes ((L 0)) (((nil) (cons (head Int) (tail L)))))
    (declare-datatypes ((P 1)) ((par (T) ((pair (left T) (right Bool))))))
    (define-fun-rec length ((l L)) Int (ite ((_ is nil) l) 0 (+ 1 (length (tail l)))))
    (assert-counterexample true (block) true)";

/// A capital letter stands for a random literal: Bool, Int, Nonzero int, Real, Positive real, bit-Vector, Array
/// or List.
#[rustfmt::skip]
const FORMS: &[&str] = &[
    "(not B)", "(and B B B)", "(or B B B)", "(xor B B B)", "(=> B B B)", "(= B B B)", "(distinct B B)", "(ite B I I)",
    "(+ I I I)", "(- I)", "(- I I I)", "(* I I)", "(* I I I)", "(div I N)", "(div I N N)", "(mod I N)", "(abs I)",
    "(<= I I I)", "(< I I)", "(>= I I)", "(> I I I)", "(= I I)", "(distinct I I I)", "(to_real I)",
    "(+ R R)", "(- R)", "(- R R)", "(* R R)", "(/ R P)", "(/ R P P)", "(abs R)", "(to_int R)", "(is_int R)",
    "(<= R R)", "(< R R R)", "(>= R I)", "(> R R)", "(= R R)",
    "(bvnot V)", "(bvneg V)", "(bvand V V V)", "(bvor V V)", "(bvxor V V)", "(bvadd V V V)", "(bvmul V V)",
    "(bvsub V V)", "(bvnand V V)", "(bvnor V V)", "(bvxnor V V)", "(bvudiv V V)", "(bvurem V V)", "(bvsdiv V V)",
    "(bvsrem V V)", "(bvsmod V V)", "(bvshl V V)", "(bvlshr V V)", "(bvashr V V)", "(bvcomp V V)", "(bvult V V)",
    "(bvule V V)", "(bvugt V V)", "(bvuge V V)", "(bvslt V V)", "(bvsle V V)", "(bvsgt V V)", "(bvsge V V)",
    "(concat V V V)", "((_ extract 0 0) V)", "((_ extract 2 1) (concat V V V))", "((_ repeat 3) V)",
    "((_ zero_extend 2) V)", "((_ sign_extend 2) V)", "((_ rotate_left 3) V)", "((_ rotate_right 70) V)",
    "((_ rotate_right 0) V)", "(bv2nat V)", "((_ int2bv 5) I)", "(= V V)",
    "(select A I)", "(select (store A 1 I) 1)", "(= A A)", "(distinct A A)", "(select (lambda ((k Int)) (+ k I)) I)",
    "(= L L)", "((_ is cons) L)", "(tail (cons I L))", "(length L)", "(right (pair L B))", "(= (pair A B) (pair A B))",
    "(match L ((nil 0) ((cons h t) h)))", "(let ((x I) (y I)) (let ((x y) (y x)) (- x y)))",
    "(forall ((k Int)) (=> (<= (- 2) k 2) (< (select A k) 2)))",
    "(exists ((j Int) (k Int)) (and (< (- 2) j) (< j k) (not (> k 2)) (= (select A j) (select A k))))",
    "(forall ((j Int)) (forall ((k Int)) (or (< j 0) (< k j) (>= k 3) (<= (select A j) (select A k)))))",
    "(exists ((c Bool) (v (_ BitVec 2))) (and (= c B) (= (bv2nat v) I)))",
];

fn literal(letter: char, width: u32, rng: &mut Rng) -> String {
    let signed = |text: String, rng: &mut Rng| if rng.bool() { format!("(- {text})") } else { text };
    let magnitude = |rng: &mut Rng| match rng.u8(..8) {
        0 => (1 << 63) + rng.u128(..3) - 1,
        1 => rng.u128(..),
        _ => rng.u128(..4),
    };
    match letter {
        'B' => rng.bool().to_string(),
        'I' => signed(magnitude(rng).to_string(), rng),
        'N' => signed(magnitude(rng).max(1).to_string(), rng),
        'R' => signed(format!("{}.{}", magnitude(rng), ["0", "5", "025"][rng.usize(..3)]), rng),
        'P' => format!("{}.5", magnitude(rng)),
        'V' => {
            let value = [0, 1, 2, u128::MAX, 1 << (width - 1), rng.u128(..), rng.u128(..)][rng.usize(..7)];
            format!("(_ bv{} {width})", value % (1 << width))
        }
        'A' => (0..rng.u8(..3)).fold(format!("((as const (Array Int Int)) {})", rng.u8(..2)), |array, _| {
            format!("(store {array} {} {})", rng.u8(..2), rng.u8(..3))
        }),
        _ => (0..rng.u8(..3)).fold("nil".to_owned(), |list, _| format!("(cons {} {list})", rng.u8(..2))),
    }
}

fn instance(form: &str, rng: &mut Rng) -> String {
    let width = [1, 4, 8, 64, 65][rng.usize(..5)];
    let fill = |word: &str| match word.trim_end_matches(')').chars().collect::<Vec<_>>()[..] {
        [letter @ 'A'..='Z'] => literal(letter, width, rng) + &word[1..],
        _ => word.to_owned(),
    };
    form.split(' ').map(fill).collect::<Vec<_>>().join(" ")
}

#[test]
fn evaluation_agrees_with_the_solver() {
    let (mut case, pool, mut rng) = (Case::read(SORTS), Pool::new(), Rng::with_seed(1));
    for form in FORMS {
        let instances: Vec<Term> = (0..TRIALS).map(|_| case.term(&instance(form, &mut rng))).collect();
        let terms = case.terms();
        let mut session = pool.session(terms, &case.solver, Mode::Incremental);
        for term in instances {
            let value = Value::of_term(terms, term);
            assert!(!value.is_open(), "{} is not evaluated", terms.text(term));
            let is_wrong = terms.not(terms.eq(term, value.to_term(terms)));
            let answer = session.check_assuming(&[is_wrong], &Deadline::never()).unwrap();
            assert_eq!(answer, Answer::Unsat, "{} is not {}", terms.text(term), value.show(terms));
        }
    }
}

#[test]
fn calls_with_the_same_arguments_are_evaluated_once() {
    let doubling = |k| format!("(define-fun f{} ((k Int)) Int (+ (f{k} k) (f{k} k)))", k + 1);
    let definitions: String = (0..40).map(doubling).collect();
    let mut case = Case::read(&format!("(define-fun f0 ((k Int)) Int k) {definitions} {SORTS}"));
    let term = case.term("(f40 1)");
    assert_eq!(Value::of_term(case.terms(), term), Value::Int(1 << 40));
}

#[test]
fn what_the_theories_leave_open_gets_no_value() {
    let mut case = Case::read(SORTS);
    let finite =
        "(= ((as const (Array Bool Int)) 0) (store (store ((as const (Array Bool Int)) 1) true 0) false 0))";
    for text in ["(div 1 0)", "(mod 1 0)", "(/ 1.0 0.0)", "(head nil)", r#"(= "A" "\u{41}")"#, finite] {
        let term = case.term(text);
        assert!(Value::of_term(case.terms(), term).is_open(), "{text}");
    }
}
