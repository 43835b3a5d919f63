//! Guesses from what is to be proved: each property, for the part of its range that a loop has or has not done.

use indexmap::IndexSet;

use super::algebra::Algebra;
use super::course::Course;
use super::naming::Naming;
use super::pass::Visit;
use super::wording::{Wording, implication, is_small};
use crate::infer::Inference;
use crate::logic::{Binder, Kind, Op, Sort, SortKind, Term, Terms};
use crate::program::{LoopId, StmtKind};
use crate::vc::Flow;

/// At most this many properties are carried back through the loops.
const MOST_PROPERTIES: usize = 16;

/// What a loop does, over the variables of the program.
pub struct Outline {
    pub id: LoopId,
    /// The scalars that it writes and that may be indices.
    cursors: Vec<Term>,
    /// Its counters, each with the value that it stops at.
    ends: Vec<(Term, Term)>,
    /// The arrays that it writes, each with its last value in terms of the first values.
    results: Vec<(Term, Term)>,
    /// What it asserts in all its rounds.
    asserted: Vec<Term>,
}

impl Visit<'_, '_> {
    pub fn outline(&self, course: &Course, arrival: &Flow) -> Outline {
        let (algebra, terms) = (self.pass.algebra, self.pass.algebra.terms);
        let (id, cursors) = (self.site.lp.id, course.cursors());
        let mut outline =
            Outline { id, cursors, ends: Vec::new(), results: Vec::new(), asserted: Vec::new() };
        let Some(limit) = course.limit() else { return outline };
        let before = Naming::new(algebra, &self.values(self.site.variables.iter().copied(), &arrival.state));
        let started = algebra.assuming(&course.facts, algebra.below(terms.int(0), limit));
        for location in &course.locations {
            let last =
                location.closed.map(|closed| algebra.simplify(course.with_count(closed, limit), &started));
            let Some(last) = last.and_then(|last| before.rename(location.whole(algebra, last))) else {
                continue;
            };
            let var = location.var.term();
            if terms.sort(var) == Sort::INT {
                outline.ends.push((var, algebra.normal(last)));
            } else if !location.indices.is_empty() {
                outline.results.push((var, last));
            }
        }
        let (inside, names) = (course.inside(), self.naming(course, &arrival.state));
        let in_all = |&due: &Term| {
            course.quantified(Binder::Forall, terms.int(0), limit, algebra.reduce(due, &inside))
        };
        outline.asserted =
            course.due.iter().map(in_all).filter_map(|formula| names.rename(formula)).collect();
        outline
    }
}

impl Course<'_> {
    /// The written scalars that have a closed form, or that the guard, an index or an array depends on.
    fn cursors(&self) -> Vec<Term> {
        let terms = self.algebra.terms;
        let (scalars, arrays): (Vec<_>, Vec<_>) =
            self.locations.iter().partition(|location| location.indices.is_empty());
        let parts = terms.subterms(scalars.iter().map(|location| location.step).chain([self.passed]));
        let indices =
            parts.filter_map(|part| Some(terms.as_op(part).filter(|(op, _)| *op == Op::Select)?.1[1]));
        let used =
            terms.free_vars(indices.chain(arrays.iter().map(|location| location.step)).chain([self.returns]));
        let cursors =
            scalars.iter().filter(|location| location.closed.is_some() || used.contains(&location.symbol));
        cursors.map(|location| location.var.term()).collect()
    }
}

pub fn is_about_arrays(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> bool {
    terms.subterms(roots).any(|part| matches!(terms.sort_kind(terms.sort(part)), SortKind::Array(..)))
}

/// The conjuncts of all that the program assumes, asserts or promises outside its loops.
pub fn stated(inference: &Inference, algebra: &Algebra) -> IndexSet<Term> {
    let in_loops: IndexSet<_> =
        inference.loops().iter().flat_map(|site| site.lp.body.descendants()).map(|one| one.span).collect();
    let statements = inference.survey.statements().flat_map(|statement| match &statement.kind {
        StmtKind::Assert(_, claim)
            if !in_loops.contains(&statement.span) || inference.terms.has_binder(claim.term) =>
        {
            vec![claim.term]
        }
        StmtKind::Spec(spec) if inference.terms.has_binder(spec.post) => vec![spec.post],
        StmtKind::While(lp) => lp.contract.pre.iter().map(|claim| claim.term).collect(),
        _ => Vec::new(),
    });
    let formulas = inference
        .survey
        .claims
        .iter()
        .copied()
        .chain(statements)
        .flat_map(|formula| algebra.conjuncts(formula));
    formulas.filter(|&formula| is_small(inference.terms, formula)).collect()
}

/// Goes through the loops from the last to the first, and collects on the way what must hold before each.
pub fn from_goals(
    inference: &Inference,
    algebra: &Algebra,
    wording: &Wording,
    outlines: &[Outline],
) -> Vec<(LoopId, Term)> {
    let mut properties = stated(inference, algebra);
    let mut guesses = Vec::new();
    for outline in outlines.iter().rev() {
        let touched = properties
            .iter()
            .filter(|&&property| outline.results.iter().any(|result| algebra.mentions(property, result.0)));
        let plain = touched.filter(|&&property| algebra.terms.is_plain(property));
        let before: Vec<Term> = plain.map(|&property| algebra.replace(property, &outline.results)).collect();
        properties
            .extend(before.iter().chain(&outline.asserted).filter_map(|&formula| wording.formula(formula)));
        properties.drain(..properties.len().saturating_sub(MOST_PROPERTIES));
        let variants = properties.iter().flat_map(|&property| outline.variants(algebra, property));
        guesses.extend(variants.map(|variant| (outline.id, variant)));
    }
    guesses
}

impl Outline {
    fn variants(&self, algebra: &Algebra, property: Term) -> Vec<Term> {
        let terms = algebra.terms;
        let mut variants = vec![property];
        for (&(counter, end), offset) in
            self.ends.iter().flat_map(|end| [0, -1, 1].map(|offset| (end, offset)))
        {
            variants.push(
                algebra.replace(property, &[(algebra.plus(end, offset), algebra.plus(counter, offset))]),
            );
        }
        for part in terms.subterms([property]).filter(|&part| *terms.kind(part) == Kind::Bind(Binder::Forall))
        {
            for narrower in self.cursors.iter().flat_map(|&cursor| restrictions(terms, part, cursor)) {
                variants.extend([narrower, algebra.replace(property, &[(part, narrower)])]);
            }
        }
        variants
    }
}

/// The universal `formula` for the indices on either side of `cursor`.
fn restrictions(terms: &Terms, formula: Term, cursor: Term) -> Vec<Term> {
    let Some((vars, _, mut body)) = terms.as_binding(formula) else { return Vec::new() };
    if let Kind::Annotated(_) = terms.kind(body) {
        body = terms.args(body)[0];
    }
    let orders = match terms.sort_kind(terms.sort(cursor)) {
        SortKind::Int => [Op::Lt, Op::Le],
        SortKind::BitVec(_) => [Op::BvUlt, Op::BvUle],
        _ => return Vec::new(),
    };
    let indices = vars.iter().map(|var| var.term()).filter(|&index| terms.sort(index) == terms.sort(cursor));
    let sides = indices.flat_map(|index| [[index, cursor], [cursor, index]]);
    let limits = sides.flat_map(|sides| orders.map(|op| terms.apply(op, &sides)));
    limits.map(|limit| terms.forall(&vars, implication(terms, limit, body))).collect()
}
