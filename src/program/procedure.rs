//! Procedures, and the table of all procedures and operators of a script.

use indexmap::IndexSet;

use super::{Contract, Operator, Stmt};
use crate::logic::{OperatorId, Terms, Var, VarKind};
use crate::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcId(usize);

#[derive(Debug)]
pub struct Procedure {
    /// For an operation, `Class.name`.
    pub name: String,
    pub span: Span,
    pub inputs: Vec<Var>,
    /// An input that is also an output is the same variable in both lists.
    pub outputs: Vec<Var>,
    pub locals: Vec<Var>,
    /// All the `State` variables that were in scope. Its contract must hold whatever their values.
    pub state: Vec<Var>,
    /// With no body, a call is a `spec` statement over the outputs and `declared_writes`.
    pub body: Option<Stmt>,
    pub declared_writes: Vec<Var>,
    pub contract: Contract,
}

/// What follows from the bodies of a procedure and its callees.
#[derive(Debug)]
struct Analysis {
    writes: Vec<Var>,
    /// The first of the procedures that this one calls and that call it, directly or not.
    cycle: Option<ProcId>,
}

#[derive(Debug, Default)]
pub struct Programs {
    operators: Vec<Operator>,
    procedures: Vec<(Procedure, Analysis)>,
}

impl Programs {
    pub fn add_operator(&mut self, operator: Operator) -> OperatorId {
        self.operators.push(operator);
        OperatorId(self.operators.len() - 1)
    }

    pub fn operator(&self, id: OperatorId) -> &Operator {
        &self.operators[id.0]
    }

    pub fn procedure(&self, id: ProcId) -> &Procedure {
        &self.procedures[id.0].0
    }

    /// The id that the member at `position` of the next group will have.
    pub fn upcoming(&self, position: usize) -> ProcId {
        ProcId(self.procedures.len() + position)
    }

    /// The `State` variables that a call may write.
    pub fn call_writes(&self, id: ProcId) -> &[Var] {
        &self.procedures[id.0].1.writes
    }

    pub fn is_recursive(&self, id: ProcId) -> bool {
        self.in_one_cycle(id, id)
    }

    /// Whether code outside the procedures that `id` calls and is called by calls one of them.
    pub fn is_cycle_entered(&self, id: ProcId) -> bool {
        let others = (0..self.procedures.len()).map(ProcId).filter(|&other| !self.in_one_cycle(other, id));
        let bodies = others.filter_map(|other| self.procedure(other).body.as_ref());
        let code = self.operators.iter().map(|operator| &operator.program).chain(bodies);
        code.flat_map(Stmt::calls).any(|call| self.in_one_cycle(call.callee, id))
    }

    /// Whether each of the two calls the other, directly or not.
    pub fn in_one_cycle(&self, one: ProcId, other: ProcId) -> bool {
        let cycle = |id: ProcId| self.procedures[id.0].1.cycle;
        cycle(one).is_some() && cycle(one) == cycle(other)
    }

    /// Replaces the measure of a procedure, for guesses that depend on which calls are recursive.
    pub fn set_measure(&mut self, id: ProcId, measure: super::Measure) {
        self.procedures[id.0].0.contract.measure = measure;
    }

    /// Adds procedures that may call each other and all earlier ones.
    pub fn define(&mut self, terms: &Terms, group: Vec<Procedure>) {
        let first = self.procedures.len();
        let own_writes: Vec<_> = group.iter().map(|member| self.own_writes(terms, member)).collect();
        let callees: Vec<_> = group.iter().map(|member| callees_from(first, member)).collect();
        let reached: Vec<_> = (0..group.len()).map(|member| reachable(&callees, member)).collect();
        for (position, member) in group.into_iter().enumerate() {
            let others = reached[position].iter().copied();
            let cycle = others.clone().filter(|&other| reached[other].contains(&position)).min();
            let writes: IndexSet<Var> =
                others.chain([position]).flat_map(|one| &own_writes[one]).copied().collect();
            let cycle = cycle.map(|position| ProcId(first + position));
            self.procedures.push((member, Analysis { writes: writes.into_iter().collect(), cycle }));
        }
    }

    /// The state that `member` writes, apart from what it writes through its own group.
    fn own_writes(&self, terms: &Terms, member: &Procedure) -> IndexSet<Var> {
        let mut writes: IndexSet<Var> = member.declared_writes.iter().copied().collect();
        if let Some(body) = &member.body {
            writes.extend(body.descendants().flat_map(Stmt::targets));
            let earlier = body.calls().filter_map(|call| self.procedures.get(call.callee.0));
            writes.extend(earlier.flat_map(|(_, analysis)| &analysis.writes));
        }
        writes.retain(|&var| terms.var_kind(var) == VarKind::State);
        writes
    }
}

/// The positions of the members that `member` calls, in a group whose first id is `first`.
fn callees_from(first: usize, member: &Procedure) -> IndexSet<usize> {
    member.body.iter().flat_map(Stmt::calls).filter_map(|call| call.callee.0.checked_sub(first)).collect()
}

/// The members that `start` reaches by one or more calls.
fn reachable(callees: &[IndexSet<usize>], start: usize) -> IndexSet<usize> {
    let mut reached = callees[start].clone();
    let mut visited = 0;
    while let Some(&next) = reached.get_index(visited) {
        reached.extend(&callees[next]);
        visited += 1;
    }
    reached
}
