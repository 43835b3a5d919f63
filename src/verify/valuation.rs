//! Reads the states that matter to a failed obligation off a model, with small values and the user's names.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::proof::Proof;
use super::{Moment, Time};
use crate::execute::Value;
use crate::logic::{FunKind, Kind, Op, Sort, SortKind, Term, Terms, Var, VarKind};
use crate::solver::{Answer, Deadline, Mode, Pool, Session, Solver};
use crate::vc::{Event, Obligation, State};

const MOST_VARIABLES: usize = 16;
const MOST_POINTS: usize = 8;
/// The ranges that integers are tried in.
const SMALL: [(i32, i32); 4] = [(0, 1), (0, 4), (-4, 9), (-200, 200)];

pub struct Valuation<'a> {
    proof: &'a Proof<'a>,
    terms: &'a Terms,
    violation: Term,
    moments: Vec<(Time, Vec<Entry>)>,
}

/// Something to show, with the term whose value it has.
enum Entry {
    Variable(Var, Term),
    Element { array: Var, index: Term, element: Term },
    Application(Term),
}

/// The parts of an obligation, those of what is due first.
struct Relevance<'a> {
    terms: &'a Terms,
    parts: IndexSet<Term>,
    /// The array reads and function applications that depend on no bound variable.
    points: Vec<Term>,
}

impl<'a> Valuation<'a> {
    pub fn new(proof: &'a Proof<'a>, obligation: &Obligation, iteration: Option<&Event>) -> Valuation<'a> {
        let (terms, violation) = (proof.unit.terms, obligation.violation(proof.unit.terms));
        // Where nothing is claimed, as in a plain `check-sat`, the axioms are what the model is about.
        let axioms = if violation == Term::TRUE { &proof.axioms.terms[..] } else { &[] };
        let relevance = Relevance::new(terms, &[&[obligation.due, obligation.facts], axioms].concat());
        let last = &obligation.state;
        let first = iteration.map_or(last, |event| &event.flow.state);
        // An initial value matters only if the claim itself speaks of it.
        let due = terms.free_vars([obligation.due]);
        let mut start = relevance.variables(&State::default());
        start.retain(|&(var, initial)| first.get(terms, var) != initial && due.contains(&var));
        let mut moments = vec![(Time::Start, relevance.entries(&start))];
        let mut at_check = relevance.variables(last);
        if iteration.is_some() {
            let before = relevance.variables(first);
            let again = before.iter().map(|&(var, _)| (var, last.get(terms, var)));
            at_check = again.chain(at_check).filter(|pair| !before.contains(pair)).collect();
            moments.push((Time::Iteration, relevance.entries(&before)));
        }
        moments.push((Time::Check, relevance.entries(&at_check)));
        moments[1].1.extend(relevance.applications());
        Valuation { proof, terms, violation, moments }
    }

    /// `None` if the solver gives no model in time.
    pub fn moments(
        &self,
        pool: &Pool,
        (solver, mode): (&Solver, Mode),
        deadline: &Deadline,
    ) -> Option<Vec<Moment>> {
        let entries = self.moments.iter().flat_map(|moment| &moment.1);
        let asked: IndexSet<Term> = entries.flat_map(|entry| entry.parts(self.terms)).collect();
        let asked: Vec<Term> = asked.into_iter().collect();
        let mut session = self.proof.axioms.session(self.proof.unit, pool, solver, mode);
        session.assert(self.violation);
        session.declare(asked.iter().copied());
        let any = model(&mut session, &asked, deadline)?;
        let small = |(low, high)| {
            let integers = asked.iter().filter(|&&term| self.terms.sort(term) == Sort::INT);
            let (low, high) = (self.terms.int(low), self.terms.int(high));
            session.push();
            session
                .assert(self.terms.and(integers.map(|&term| self.terms.apply(Op::Le, &[low, term, high]))));
            let values = model(&mut session, &asked, &deadline.within(deadline.remaining() / 4));
            session.pop();
            values
        };
        let values = SMALL.into_iter().find_map(small).unwrap_or(any);
        let mut moments: Vec<Moment> =
            self.moments.iter().map(|moment| self.shown(moment, &values)).collect();
        if let [_, before, after] = &mut moments[..] {
            after.values.retain(|pair| !before.values.contains(pair));
        }
        moments.retain(|moment| !moment.values.is_empty());
        Some(moments)
    }

    fn shown(&self, (time, entries): &(Time, Vec<Entry>), values: &IndexMap<Term, Term>) -> Moment {
        let mut entries: Vec<&Entry> = entries.iter().collect();
        entries.sort_by_key(|entry| match **entry {
            Entry::Variable(var, _) => (false, self.terms.name(var), None),
            Entry::Element { array, index, .. } => (
                false,
                self.terms.name(array),
                values.get(&index).and_then(|&index| self.terms.as_int(index)),
            ),
            Entry::Application(_) => (true, "", None),
        });
        let shown: IndexSet<_> = entries.into_iter().filter_map(|one| one.show(self.terms, values)).collect();
        Moment { time: *time, values: shown.into_iter().collect() }
    }
}

/// An application to values, with those written as all other values in a report are.
pub fn point_text(terms: &Terms, point: Term) -> String {
    let (Kind::Fun(fun), arguments @ [_, ..]) = (terms.kind(point), terms.args(point)) else {
        return terms.text(point);
    };
    let arguments: Vec<String> =
        arguments.iter().map(|&value| Value::of_term(terms, value).show(terms)).collect();
    format!("({} {})", terms.function(*fun).name, arguments.join(" "))
}

fn model(session: &mut Session, asked: &[Term], deadline: &Deadline) -> Option<IndexMap<Term, Term>> {
    session.check(deadline).ok().filter(|&answer| answer == Answer::Sat)?;
    let values = session.values(asked, deadline).ok()?;
    Some(asked.iter().zip(values).filter_map(|(&term, value)| Some((term, value?))).collect())
}

impl<'a> Relevance<'a> {
    fn new(terms: &'a Terms, roots: &[Term]) -> Relevance<'a> {
        let parts: IndexSet<Term> = terms.subterms(roots.iter().copied()).collect();
        let bound = parts.iter().filter_map(|&part| terms.as_binding(part)).flat_map(|binding| binding.0);
        let bound: FxHashSet<Var> = bound.collect();
        let is_point = |part: &Term| match terms.kind(*part) {
            Kind::Fun(fun) => terms.function(*fun).kind == FunKind::Declared,
            kind => matches!(kind, Kind::Op(Op::Select, _)),
        };
        let is_closed = |part: &Term| terms.free_vars([*part]).iter().all(|var| !bound.contains(var));
        let candidates = parts.iter().copied().filter(is_point).take(8 * MOST_POINTS);
        Relevance { terms, points: candidates.filter(is_closed).collect(), parts }
    }

    /// The user's variables whose values in `state` occur in the obligation.
    fn variables(&self, state: &State) -> Vec<(Var, Term)> {
        let terms = self.terms;
        let declared = self.parts.iter().filter_map(|&part| terms.as_var(part));
        let declared =
            declared.filter(|&var| matches!(terms.var_kind(var), VarKind::Constant | VarKind::State));
        let all: IndexSet<Var> = state.variables().chain(declared).collect();
        let ranked = |var: Var| {
            let value = state.get(terms, var);
            // A literal is folded into whatever uses it.
            let is_literal = terms.args(value).is_empty() && terms.as_var(value).is_none();
            let rank = self.parts.get_index_of(&value).or(is_literal.then_some(usize::MAX))?;
            (terms.var_kind(var) != VarKind::Fresh).then_some((rank, terms.name(var), var, value))
        };
        let mut found: Vec<_> = all.into_iter().filter_map(ranked).collect();
        found.sort_by_key(|&(rank, name, ..)| (rank, name));
        found.truncate(MOST_VARIABLES);
        found.into_iter().map(|(_, _, var, value)| (var, value)).collect()
    }

    /// An array is shown at the indices that the obligation reads, or as a whole if there are none.
    fn entries(&self, variables: &[(Var, Term)]) -> Vec<Entry> {
        let (terms, mut entries) = (self.terms, Vec::new());
        for &(var, value) in variables {
            let indices = self.points.iter().filter_map(|&point| match terms.as_op(point) {
                Some((Op::Select, &[array, index])) if terms.sort(array) == terms.sort(value) => Some(index),
                _ => None,
            });
            let indices: IndexSet<Term> = indices.collect();
            if indices.is_empty() || !matches!(terms.sort_kind(terms.sort(value)), SortKind::Array(..)) {
                entries.push(Entry::Variable(var, value));
                continue;
            }
            let element = |index| Entry::Element {
                array: var,
                index,
                element: terms.apply(Op::Select, &[value, index]),
            };
            entries.extend(indices.into_iter().take(MOST_POINTS).map(element));
        }
        entries
    }

    fn applications(&self) -> impl Iterator<Item = Entry> {
        let applications = self.points.iter().filter(|&&point| self.terms.as_op(point).is_none());
        applications.take(MOST_POINTS).map(|&point| Entry::Application(point))
    }
}

impl Entry {
    /// The terms whose values it takes to show this.
    fn parts(&self, terms: &Terms) -> Vec<Term> {
        match *self {
            Entry::Variable(_, value) => vec![value],
            Entry::Element { index, element, .. } => vec![index, element],
            Entry::Application(term) => [&[term], terms.args(term)].concat(),
        }
    }

    fn show(&self, terms: &Terms, values: &IndexMap<Term, Term>) -> Option<(String, String)> {
        let text = |term: &Term| values.get(term).map(|&value| Value::of_term(terms, value).show(terms));
        Some(match self {
            Entry::Variable(var, value) => (terms.name(*var).to_owned(), text(value)?),
            Entry::Element { array, index, element } => {
                (format!("{}[{}]", terms.name(*array), text(index)?), text(element)?)
            }
            Entry::Application(term) => {
                let arguments: Option<Vec<Term>> =
                    terms.args(*term).iter().map(|argument| values.get(argument).copied()).collect();
                (point_text(terms, terms.with_args(*term, &arguments?)), text(term)?)
            }
        })
    }
}
