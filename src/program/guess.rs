//! Guesses a measure from the comparisons in guards. A guess is checked like a written measure.

use super::{Call, ProcId, Programs, Stmt, StmtKind};
use crate::logic::{Kind, Op, Sort, SortKind, Term, Terms, Var, VarKind};
use crate::syntax::deep;

/// A comparison of integers that holds where a guard does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Comparison {
    Bound { low: Term, high: Term },
    Differ(Term, Term),
}

impl Comparison {
    fn sides(self) -> [Term; 2] {
        match self {
            Comparison::Bound { low: one, high: other } | Comparison::Differ(one, other) => [one, other],
        }
    }

    fn is_bound(&self) -> bool {
        matches!(self, Comparison::Bound { .. })
    }

    fn gap(self, terms: &Terms) -> Term {
        let minus = |high, low| if low == terms.int(0) { high } else { terms.apply(Op::Sub, &[high, low]) };
        match self {
            Comparison::Bound { low, high } => minus(high, low),
            Comparison::Differ(one, other) => terms.apply(Op::Abs, &[minus(one, other)]),
        }
    }
}

fn collect_comparisons(terms: &Terms, guard: Term, holds: bool, found: &mut Vec<Comparison>) {
    let Some((op, arguments)) = terms.as_op(guard) else { return };
    if matches!(op, Op::Not | Op::And | Op::Or) {
        let holds = holds != (op == Op::Not);
        return arguments.iter().for_each(|&part| deep(|| collect_comparisons(terms, part, holds, found)));
    }
    for pair in arguments
        .windows(2)
        .filter(|pair| terms.sort(pair[0]) == Sort::INT && terms.sort(pair[1]) == Sort::INT)
    {
        found.extend(match (op, holds) {
            (Op::Lt | Op::Le, true) | (Op::Gt | Op::Ge, false) => {
                Some(Comparison::Bound { low: pair[0], high: pair[1] })
            }
            (Op::Gt | Op::Ge, true) | (Op::Lt | Op::Le, false) => {
                Some(Comparison::Bound { low: pair[1], high: pair[0] })
            }
            (Op::Distinct, true) | (Op::Eq, false) => Some(Comparison::Differ(pair[0], pair[1])),
            _ => None,
        });
    }
}

/// Keeps those that pass `test`, if there are any.
fn prefer(comparisons: &mut Vec<Comparison>, test: impl Fn(&Comparison) -> bool) {
    if comparisons.iter().any(&test) {
        comparisons.retain(test);
    }
}

fn reads_array(terms: &Terms, comparison: &Comparison) -> bool {
    terms.subterms(comparison.sides()).any(|part| matches!(terms.kind(part), Kind::Op(Op::Select, _)))
}

fn sum_of_gaps(terms: &Terms, comparisons: &[Comparison]) -> Option<Term> {
    match comparisons.iter().map(|comparison| comparison.gap(terms)).collect::<Vec<_>>()[..] {
        [] => None,
        [only] => Some(only),
        ref gaps => Some(terms.apply(Op::Add, gaps)),
    }
}

/// `n - i` for `i < n`, the sum for several bounds, the distance for `i ≠ n`, else 0.
pub fn guess_loop_measure(terms: &Terms, guard: Term) -> Vec<Term> {
    let mut comparisons = Vec::new();
    collect_comparisons(terms, guard, true, &mut comparisons);
    prefer(&mut comparisons, |comparison| !reads_array(terms, comparison));
    prefer(&mut comparisons, Comparison::is_bound);
    vec![sum_of_gaps(terms, &comparisons).unwrap_or_else(|| terms.int(0))]
}

/// The gaps of the comparisons that guard every recursive call, then the inputs, integers first.
/// Procedures that call each other get the inputs alone, since their measures must line up.
pub fn guess_recursion_measure(terms: &Terms, programs: &Programs, id: ProcId) -> Vec<Term> {
    let procedure = programs.procedure(id);
    let mut search =
        RecursiveCalls { terms, programs, id, guards: Vec::new(), common: None, calls: Vec::new() };
    procedure.body.iter().for_each(|body| search.visit(body));
    let mut comparisons = search.common.unwrap_or_default();
    let is_fixed_at_entry =
        |var: &Var| terms.var_kind(*var) != VarKind::Bound || procedure.inputs.contains(var);
    comparisons.retain(|comparison| {
        let is_plain = comparison.sides().iter().all(|&side| terms.is_plain(side));
        is_plain
            && terms.free_vars(comparison.sides()).iter().all(is_fixed_at_entry)
            && !reads_array(terms, comparison)
    });
    // Only a side that counts upwards makes a distance better than the inputs themselves.
    let counts_up = |side| search.calls.iter().any(|call| is_increased(terms, &procedure.inputs, call, side));
    let alone = search.calls.iter().all(|call| call.callee == id);
    comparisons
        .retain(|comparison| alone && comparison.is_bound() || comparison.sides().into_iter().any(counts_up));
    prefer(&mut comparisons, Comparison::is_bound);

    let inputs = procedure.inputs.iter().map(|input| input.term());
    let is_other_measure = |&input: &Term| {
        let sort = terms.sort(input);
        matches!(terms.sort_kind(sort), SortKind::BitVec(_)) || terms.datatype_of(sort).is_some()
    };
    let integers = inputs.clone().filter(|&input| terms.sort(input) == Sort::INT);
    let mut measure: Vec<_> = sum_of_gaps(terms, &comparisons).into_iter().chain(integers).collect();
    measure.extend(inputs.filter(is_other_measure));
    measure.dedup();
    measure
}

/// Whether `side` is an input and `call` passes a sum that holds it.
fn is_increased(terms: &Terms, inputs: &[Var], call: &Call, side: Term) -> bool {
    let is_sum_with_side =
        |argument| matches!(terms.as_op(argument), Some((Op::Add, parts)) if parts.contains(&side));
    inputs
        .iter()
        .zip(&call.arguments)
        .any(|(input, &argument)| input.term() == side && is_sum_with_side(argument))
}

struct RecursiveCalls<'a> {
    terms: &'a Terms,
    programs: &'a Programs,
    id: ProcId,
    /// The comparisons that guard the statement being visited.
    guards: Vec<Comparison>,
    /// Those that guard all recursive calls so far.
    common: Option<Vec<Comparison>>,
    calls: Vec<&'a Call>,
}

impl<'a> RecursiveCalls<'a> {
    fn visit(&mut self, statement: &'a Stmt) {
        deep(|| match &statement.kind {
            StmtKind::Call(call) if self.programs.in_one_cycle(self.id, call.callee) => {
                self.common
                    .get_or_insert_with(|| self.guards.clone())
                    .retain(|one| self.guards.contains(one));
                self.calls.push(call);
            }
            StmtKind::If(guard, then, otherwise) => {
                self.visit_guarded(*guard, true, then);
                self.visit_guarded(*guard, false, otherwise);
            }
            StmtKind::While(lp) => self.visit_guarded(lp.guard, true, &lp.body),
            _ => statement.children().into_iter().for_each(|child| self.visit(child)),
        });
    }

    fn visit_guarded(&mut self, guard: Term, holds: bool, statement: &'a Stmt) {
        let outer = self.guards.len();
        collect_comparisons(self.terms, guard, holds, &mut self.guards);
        self.visit(statement);
        self.guards.truncate(outer);
    }
}
