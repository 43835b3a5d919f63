//! All that one run takes for granted about the model. The run is real if one model has all of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Value;
use super::plan::Draws;
use super::state::Table;
use crate::logic::{Binder, Fun, Kind, Op, Sort, Term, Terms, Var, VarKind};
use crate::syntax::deep;

#[derive(Default)]
pub(super) struct Ledger {
    pub initial: Table<Var, Value>,
    pub draws: Draws,
    /// For each input array, the entries that were read.
    pub reads: Table<Var, Table<Value, Value>>,
    /// The values of declared functions.
    pub points: Table<(Fun, Vec<Value>), Value>,
    /// The values of what the theories leave open, such as `(div 3 0)`.
    pub undefined: Table<Term, Value>,
    /// The formulas that could not be evaluated and that the run takes to be true. None has a gap.
    pub conditions: Vec<Term>,
    /// Variables for what is not known and that no model may choose: a choice of the angel's, or the
    /// truth of an operator beyond the iterations that were looked at.
    gaps: FxHashSet<Term>,
}

impl Ledger {
    /// Tables of values have a model as they stand.
    pub fn needs_solver(&self) -> bool {
        !self.conditions.is_empty() || !self.undefined.is_empty()
    }

    /// The whole ledger as formulas.
    pub fn facts(&self, terms: &Terms) -> Vec<Term> {
        let initial = self.initial.iter().map(|(var, value)| (var.term(), value));
        let reads = self.reads.iter().flat_map(|(array, entries)| {
            entries
                .iter()
                .map(|(index, value)| (terms.apply(Op::Select, &[array.term(), index.to_term(terms)]), value))
        });
        let pins = initial.chain(reads).chain(self.applications(terms));
        pins.map(|(term, value)| terms.eq(term, value.to_term(terms)))
            .chain(self.conditions.iter().copied())
            .collect()
    }

    /// The applications whose values only the model has.
    pub fn applications(&self, terms: &Terms) -> impl Iterator<Item = (Term, &Value)> {
        let points = self.points.iter().map(|((fun, arguments), value)| {
            let arguments: Vec<Term> = arguments.iter().map(|argument| argument.to_term(terms)).collect();
            (terms.call(*fun, &arguments), value)
        });
        points.chain(self.undefined.iter().map(|(&term, value)| (term, value)))
    }

    pub fn gap(&mut self, terms: &Terms, sort: Sort) -> Value {
        let gap = terms.var("gap", sort, VarKind::Fresh).term();
        self.gaps.insert(gap);
        Value::Open(gap)
    }

    pub fn has_gaps(&self) -> bool {
        !self.gaps.is_empty()
    }

    pub fn has_gap(&self, terms: &Terms, term: Term) -> bool {
        self.has_gaps() && terms.subterms([term]).any(|part| self.gaps.contains(&part))
    }

    /// A formula without gaps that implies `formula` whatever they stand for.
    pub fn certainly(&self, terms: &Terms, formula: Term) -> Term {
        if self.gaps.is_empty() {
            return formula;
        }
        Certainty { terms, gaps: &self.gaps, touched: FxHashMap::default(), done: FxHashMap::default() }
            .is(formula, true)
    }
}

struct Certainty<'a> {
    terms: &'a Terms,
    gaps: &'a FxHashSet<Term>,
    touched: FxHashMap<Term, bool>,
    done: FxHashMap<(Term, bool), Term>,
}

impl Certainty<'_> {
    fn has_gap(&mut self, term: Term) -> bool {
        if let Some(&known) = self.touched.get(&term) {
            return known;
        }
        let parts = self.terms.args(term);
        let found = self.gaps.contains(&term) || deep(|| parts.iter().any(|&part| self.has_gap(part)));
        self.touched.insert(term, found);
        found
    }

    /// A sufficient condition for `formula` to have this `truth`.
    fn is(&mut self, formula: Term, truth: bool) -> Term {
        if !self.has_gap(formula) {
            return if truth { formula } else { self.terms.not(formula) };
        }
        if let Some(&known) = self.done.get(&(formula, truth)) {
            return known;
        }
        let condition = deep(|| self.by_parts(formula, truth));
        self.done.insert((formula, truth), condition);
        condition
    }

    fn by_parts(&mut self, formula: Term, truth: bool) -> Term {
        let terms = self.terms;
        let mut cases = |test, then: (Term, bool), otherwise: (Term, bool)| {
            let first = terms.and([self.is(test, true), self.is(then.0, then.1)]);
            terms.or([first, terms.and([self.is(test, false), self.is(otherwise.0, otherwise.1)])])
        };
        match (terms.kind(formula), terms.args(formula), terms.as_binding(formula)) {
            (Kind::Op(Op::Ite, _), &[test, then, otherwise], _) => {
                cases(test, (then, truth), (otherwise, truth))
            }
            (Kind::Op(Op::Eq, _), &[left, right], _) if terms.sort(left) == Sort::BOOL => {
                cases(left, (right, truth), (right, !truth))
            }
            (Kind::Op(Op::Not, _), &[inner], _) => self.is(inner, !truth),
            (Kind::Op(op @ (Op::And | Op::Or), _), parts, _) => {
                let parts = parts.iter().map(|&part| self.is(part, truth));
                if (*op == Op::And) == truth { terms.and(parts) } else { terms.or(parts) }
            }
            (Kind::Bind(binder @ (Binder::Forall | Binder::Exists)), _, Some((vars, _, body))) => {
                let body = self.is(body, truth);
                if (*binder == Binder::Forall) == truth {
                    terms.forall(&vars, body)
                } else {
                    terms.exists(&vars, body)
                }
            }
            _ => Term::FALSE,
        }
    }
}
