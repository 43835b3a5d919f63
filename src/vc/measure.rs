//! The well-founded order on measures, and the obligations that one falls.

use super::{Check, Executor, Flow, Polarity, State};
use crate::logic::{Op, Sort, SortKind, Term, Terms};
use crate::program::{CheckKind, Contract, Ending, Loop, Measure, Modality};

/// That `after` is below `before`, lexicographically. Only the positions that both have can tell.
pub fn falls(terms: &Terms, before: &[Term], after: &[Term]) -> Term {
    before.iter().zip(after).rev().fold(Term::FALSE, |later_falls, (&before, &after)| {
        let stays =
            if terms.sort(before) == terms.sort(after) { terms.eq(after, before) } else { Term::FALSE };
        terms.or([is_below(terms, after, before), terms.and([stays, later_falls])])
    })
}

fn is_below(terms: &Terms, after: Term, before: Term) -> Term {
    let (sort, same_sort) = (terms.sort(before), terms.sort(before) == terms.sort(after));
    match terms.sort_kind(sort) {
        SortKind::Int if same_sort => {
            terms.and([terms.apply(Op::Le, &[terms.int(0), before]), terms.apply(Op::Lt, &[after, before])])
        }
        SortKind::BitVec(_) if same_sort => terms.apply(Op::BvUlt, &[after, before]),
        _ if terms.datatype_of(terms.sort(after)).is_some() => is_field(terms, after, before, sort),
        _ => Term::FALSE,
    }
}

fn is_field(terms: &Terms, part: Term, whole: Term, sort: Sort) -> Term {
    let constructors = terms.datatype_of(sort).into_iter().flat_map(|datatype| &datatype.constructors);
    terms.or(constructors.map(|constructor| {
        let fields = constructor.fields.iter().map(|&field| terms.call(field, &[whole]));
        let is_one =
            fields.filter(|&field| terms.sort(field) == terms.sort(part)).map(|field| terms.eq(part, field));
        terms.and([terms.call(constructor.test, &[whole]), terms.or(is_one)])
    }))
}

impl Executor<'_> {
    pub fn must_end(&self, contract: &Contract) -> bool {
        self.modality() != Modality::Box || contract.ending == Ending::Required
    }

    pub fn measure_in(&mut self, measure: &Measure, state: &State) -> Vec<Term> {
        measure.terms.iter().map(|&term| self.evaluate(term, state, Polarity::Mixed)).collect()
    }

    /// Demands that the measure has fallen since `first`, in the runs of `next` that go round once more.
    pub fn prove_loop_measure(&mut self, lp: &Loop, contract: &Contract, first: &State, next: &Flow) {
        if !self.must_end(contract) || next.is_dead() {
            return;
        }
        let measure = &contract.measure;
        let goes_on = self.evaluate(lp.guard, &next.state, Polarity::Mixed);
        let (before, after) = (self.measure_in(measure, first), self.measure_in(measure, &next.state));
        let due = self.terms.implies(goes_on, falls(self.terms, &before, &after));
        self.demand(Check::at(CheckKind::Termination, measure.span, measure.origin), due, next);
    }
}
