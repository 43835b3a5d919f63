//! Replaying given choices.

use super::*;
use crate::program::StmtKind;
use crate::syntax::Span;

/// One value, or none, for each `havoc`.
struct Numbers {
    values: Vec<Option<Term>>,
    next: usize,
}

impl Guide for Numbers {
    fn restart(&mut self) {
        self.next = 0;
    }

    fn choose(&mut self, _: Site, _: Span, _: &[Var]) -> Option<Vec<Option<Term>>> {
        self.next += 1;
        Some(vec![*self.values.get(self.next - 1)?])
    }

    fn is_done(&self) -> bool {
        self.next == self.values.len()
    }
}

fn follow(case: &Case, given: &Given, values: &[Option<i32>]) -> Replayed {
    let values = values.iter().map(|value| value.map(|number| case.terms().int(number))).collect();
    replay(&case.problem(&Pool::new()), given, &mut Numbers { values, next: 0 }, &Deadline::never())
}

#[test]
fn given_choices_fail_pass_or_are_refused() {
    let mut case = Case::read(
        "(assert (> n 0)) (assert-counterexample true (block (havoc x) (assume (> x 0)) (havoc y)
        (if (> y 5) (assert (distinct (+ x y) n)))) true)",
    );
    let given = |case: &mut Case, value| Given {
        initial: vec![(case.var("n"), case.term(value))],
        ..Given::default()
    };
    let (ten, zero) = (given(&mut case, "10"), given(&mut case, "0"));
    assert!(matches!(follow(&case, &ten, &[Some(1), Some(9)]), Replayed::Fails(_)));
    assert!(matches!(follow(&case, &ten, &[Some(1), Some(8)]), Replayed::Passes));
    assert!(matches!(follow(&case, &ten, &[Some(7), None]), Replayed::Passes));
    assert!(matches!(follow(&case, &ten, &[Some(0), Some(10)]), Replayed::Blocked(_)));
    assert!(matches!(follow(&case, &zero, &[Some(1), Some(9)]), Replayed::Blocked(_)));
    assert!(matches!(follow(&case, &ten, &[Some(1)]), Replayed::Invalid));
    let Replayed::Fails(run) = follow(&case, &ten, &[Some(3), None]) else { panic!() };
    assert_eq!(case.show(&run.choices[1].values), "y = 7");
}

#[test]
fn a_given_set_must_be_recurrent() {
    let mut case =
        Case::read("(assert (not (wp (block (havoc x) (while (distinct x 0) (assign (x (+ x 1))))) true)))");
    let Subject::Formula(claim) = &case.subject else { panic!() };
    let crate::logic::Kind::Operator(id) = case.terms().kind(claim.term) else { panic!() };
    let mut statements = case.script.programs.operator(*id).program.descendants();
    let cycle = statements
        .find_map(|one| if let StmtKind::While(lp) = &one.kind { Some(Cycle::Loop(lp.id)) } else { None })
        .unwrap();
    drop(statements);
    let mut with_set = |set, start| {
        let given = Given { lasso: Some((cycle, case.term(set))), ..Given::default() };
        follow(&case, &given, &[Some(start)])
    };
    assert!(matches!(with_set("(> x 0)", 1), Replayed::Fails(_)));
    assert!(matches!(with_set("(distinct x 0)", 1), Replayed::Invalid));
    assert!(matches!(with_set("(< 0 x 9)", 1), Replayed::Invalid));
    assert!(matches!(with_set("(> x 0)", -3), Replayed::Passes));
}
