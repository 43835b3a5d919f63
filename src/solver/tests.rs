//! Sessions on real solvers.

use std::time::Duration;

use super::*;
use crate::logic::{FunKind, Kind, Op, Sort, SortKind, Term, Terms, VarKind};

fn solvers() -> Vec<Solver> {
    let others = [Dialect::Cvc5, Dialect::Cvc4].into_iter().flat_map(Solver::find);
    std::iter::once(Solver::for_tests()).chain(others).collect()
}

fn constant(terms: &Terms, name: &str, sort: Sort) -> Term {
    terms.var(name, sort, VarKind::Constant).term()
}

fn check(session: &mut Session) -> Answer {
    session.check(&Deadline::never()).unwrap()
}

fn values(terms: &Terms, session: &mut Session, asked: &[Term]) -> Vec<String> {
    let values = session.values(asked, &Deadline::never()).unwrap();
    values.into_iter().map(|value| value.map_or("?".to_owned(), |value| terms.text(value))).collect()
}

/// That 14 pigeons fit into 13 holes, which takes a solver hours to deny.
fn pigeons(terms: &Terms) -> Term {
    let seats: Vec<Vec<Term>> =
        (0..14).map(|_| (0..13).map(|_| constant(terms, "p", Sort::BOOL)).collect()).collect();
    let mut rules: Vec<Term> = seats.iter().map(|holes| terms.or(holes.iter().copied())).collect();
    for (at, one) in seats.iter().enumerate() {
        let pairs = seats[..at].iter().flat_map(|other| one.iter().zip(other));
        rules.extend(pairs.map(|(&a, &b)| terms.not(terms.and([a, b]))));
    }
    terms.and(rules)
}

#[test]
fn scopes_and_sessions_do_not_leak_assertions() {
    let (terms, pool) = (Terms::default(), Pool::new());
    let x = constant(&terms, "x", Sort::INT);
    let is = |value| terms.eq(x, terms.int(value));
    for solver in solvers() {
        for (value, mode) in [(1, Mode::Incremental), (2, Mode::OneShot), (3, Mode::Incremental)] {
            let mut session = pool.session(&terms, &solver, mode);
            session.assert(is(value));
            for _ in 0..2 {
                session.push();
                session.assert(is(0));
                session.push();
                assert_eq!(check(&mut session), Answer::Unsat);
                session.pop();
                session.pop();
            }
            assert_eq!(check(&mut session), Answer::Sat, "{}", solver.name());
            assert_eq!(values(&terms, &mut session, &[x]), [value.to_string()]);
            session.push();
            session.assert(Term::FALSE);
            assert_eq!(check(&mut session), Answer::Unsat);
            assert_eq!(values(&terms, &mut session, &[x]), ["?"]);
        }
    }
}

#[test]
fn a_session_survives_time_outs_and_cancellation() {
    let (terms, pool) = (Terms::default(), Pool::new());
    let flag = constant(&terms, "flag", Sort::BOOL);
    let mut session = pool.session(&terms, &Solver::for_tests(), Mode::Incremental);
    session.assert(flag);
    session.push();
    session.assert(pigeons(&terms));
    let brief = Deadline::after(Duration::from_millis(50));
    assert_eq!(session.check(&brief), Ok(Answer::Unknown(Reason::Timeout)));
    let endless = Deadline::never();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(Duration::from_millis(50));
            endless.cancel();
        });
        assert_eq!(session.check(&endless), Ok(Answer::Unknown(Reason::Timeout)));
    });
    session.pop();
    assert_eq!(check(&mut session), Answer::Sat);
    session.assert(terms.not(flag));
    assert_eq!(check(&mut session), Answer::Unsat);
}

#[test]
fn values_come_back_as_terms() {
    let (terms, pool) = (Terms::default(), Pool::new());
    let third = terms.apply(Op::Divide, &[terms.decimal("1.0"), terms.decimal("3.0")]);
    let nan = terms.try_apply(Op::NotANumber, [8, 24], &[]).unwrap();
    let literals = [terms.int(-7), terms.bit_vector(5u8.into(), 5), terms.string("a\"b"), Term::TRUE, third];
    for solver in solvers() {
        let mut session = pool.session(&terms, &solver, Mode::Incremental);
        // Debian builds CVC4 without floating point.
        let literals: Vec<Term> =
            literals.into_iter().chain((solver.dialect() != Dialect::Cvc4).then_some(nan)).collect();
        let constants: Vec<Term> =
            literals.iter().map(|&value| constant(&terms, "c", terms.sort(value))).collect();
        constants.iter().zip(&literals).for_each(|(&name, &value)| session.assert(terms.eq(name, value)));
        assert_eq!(check(&mut session), Answer::Sat);
        let found = session.values(&constants, &Deadline::never()).unwrap();
        assert_eq!(
            found[..4],
            literals[..4].iter().copied().map(Some).collect::<Vec<_>>(),
            "{}",
            solver.name()
        );
        assert_eq!(terms.text(found[4].unwrap()), "(/ 1.0 3.0)");
        assert!(found.iter().all(Option::is_some), "{}", solver.name());
    }
}

#[test]
fn arrays_over_declared_sorts_are_stores_of_abstract_values() {
    let (terms, pool) = (Terms::default(), Pool::new());
    let element = terms.make_sort(SortKind::Declared(terms.declare_sort("E", 0), Vec::new()));
    let set = constant(&terms, "set", terms.make_sort(SortKind::Array(element, Sort::BOOL)));
    let [inside, outside, unmentioned] = ["in", "out", "free"].map(|name| constant(&terms, name, element));
    for solver in solvers() {
        let mut session = pool.session(&terms, &solver, Mode::OneShot);
        session.assert(terms.apply(Op::Select, &[set, inside]));
        session.assert(terms.not(terms.apply(Op::Select, &[set, outside])));
        assert_eq!(check(&mut session), Answer::Sat);
        let found = session.values(&[set, inside, outside, unmentioned], &Deadline::never()).unwrap();
        let found: Vec<Term> = found.into_iter().map(Option::unwrap).collect();
        assert!(matches!(terms.as_op(found[0]), Some((Op::Store, _))), "{}", terms.text(found[0]));
        assert!(found[1..].iter().all(|&value| matches!(terms.kind(value), Kind::Abstract(_))));
        assert_ne!(found[1], found[2]);
    }
}

#[test]
fn an_unconstrained_variable_has_one_value_in_all_terms() {
    let (terms, pool) = (Terms::default(), Pool::new());
    let x = constant(&terms, "x", Sort::INT);
    let mut session = pool.session(&terms, &Solver::for_tests(), Mode::Incremental);
    assert_eq!(check(&mut session), Answer::Sat);
    let asked = [x, terms.old(x), terms.apply(Op::Add, &[x, terms.int(4)])];
    assert_eq!(values(&terms, &mut session, &asked), ["0", "?", "4"]);
}

#[test]
fn a_core_names_the_assumptions_that_clash() {
    let (terms, pool, never) = (Terms::default(), Pool::new(), Deadline::never());
    let [x, y] = ["x", "y"].map(|name| constant(&terms, name, Sort::INT));
    let assumed = [terms.eq(x, terms.int(1)), terms.eq(y, terms.int(2)), terms.eq(x, terms.int(3))];
    for solver in solvers() {
        let mut session = pool.session(&terms, &solver, Mode::Incremental);
        session.enable_cores();
        assert_eq!(session.check_assuming(&assumed, &never), Ok(Answer::Unsat));
        let core = session.unsat_core(&never).unwrap().unwrap();
        // Only Z3 takes the trouble to leave the bystander out.
        assert!(core == [0, 2] || solver.dialect() != Dialect::Z3 && core == [0, 1, 2], "{core:?}");
        assert_eq!(session.check_assuming(&assumed[1..], &never), Ok(Answer::Sat));
        assert_eq!(values(&terms, &mut session, &[x]), ["3"]);
    }
}

#[test]
fn a_horn_solution_is_read_as_a_formula() {
    let (terms, pool, z3) = (Terms::default(), Pool::new(), Solver::for_tests());
    let x = terms.var("x", Sort::INT, VarKind::Bound);
    let invariant = terms.declare_fun("inv", vec![Sort::INT], Sort::BOOL, FunKind::Declared);
    let holds = |term| terms.call(invariant, &[term]);
    let next = terms.apply(Op::Add, &[x.term(), terms.int(1)]);
    for _ in 0..2 {
        let mut session = pool.session(&terms, &z3, Mode::Horn);
        session.assert(holds(terms.int(0)));
        session.assert(terms.forall(&[x], terms.implies(holds(x.term()), holds(next))));
        let safe = terms.apply(Op::Ge, &[x.term(), terms.int(0)]);
        session.assert(terms.forall(&[x], terms.implies(holds(x.term()), safe)));
        assert_eq!(check(&mut session), Answer::Sat);
        let solution = session.definitions(&[invariant], &Deadline::never()).unwrap().remove(0).unwrap();
        let mut session = pool.session(&terms, &z3, Mode::Incremental);
        session.assert(terms.not(terms.eq(solution.apply(&terms, &[x.term()]), safe)));
        assert_eq!(check(&mut session), Answer::Unsat);
    }
}

#[test]
fn a_term_that_is_not_smt_lib_fails_every_later_check() {
    let (terms, pool) = (Terms::default(), Pool::new());
    let mut session = pool.session(&terms, &Solver::for_tests(), Mode::Incremental);
    session.assert(terms.old(constant(&terms, "p", Sort::BOOL)));
    session.push();
    assert_eq!(session.check(&Deadline::never()), Err(SolverError::Unwritable));
}
