//! A run that fails, as reports and witnesses get it.

use super::Value;
use crate::logic::{Fun, Term, Var};
use crate::program::{LoopId, ProcId};
use crate::solver::Interpretation;
use crate::syntax::Span;
use crate::vc::Check;

/// A real run that breaks a check. All its values are from one model of the axioms.
#[derive(Clone, Debug)]
pub struct Run {
    /// The initial values that it depends on, and those of the variables that the goal binds.
    pub inputs: Vec<(Var, Value)>,
    /// The applications that only the model gives a value, such as `(f 1)` and `(div 3 0)`.
    pub points: Vec<(Term, Value)>,
    /// The declared functions that it depends on, but for those that axioms define by recursion.
    pub functions: Vec<(Fun, Interpretation)>,
    /// All of them in order, but for those of iterations that were leapt over.
    pub choices: Vec<Choice>,
    /// Of a long run, the first and the last.
    pub steps: Vec<Step>,
    /// The conjuncts that are false where it ends; at least one.
    pub failures: Vec<Failure>,
    /// The calls that it ends in, outermost first.
    pub stack: Vec<Frame>,
    /// The variables of the innermost call that have been given a value.
    pub state: Vec<(Var, Value)>,
    /// How it goes on for ever, if that is the failure.
    pub lasso: Option<Lasso>,
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub site: Site,
    pub values: Vec<(Var, Value)>,
}

/// What leaves values open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// The start of a procedure, for its outputs and locals, even if it has none.
    Entry(ProcId),
    /// A `spec` statement with variables, or a call that has no body.
    Spec,
    /// A `forall` around a program, or the inputs and the state of a procedure that is the goal.
    Claim,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub span: Span,
    /// How many calls it is in.
    pub depth: usize,
    pub kind: StepKind,
    pub changes: Vec<Change>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Assign,
    Choose,
    Branch(bool),
    /// The start of this iteration, counted from 1.
    Iterate(u64),
    /// The end of a loop, after so many iterations.
    LeaveLoop(u64),
    /// The changes are the callee's inputs.
    Call(ProcId),
    /// The changes are the caller's results.
    Return(ProcId),
    /// So many steps are not listed.
    Omitted(u64),
    /// So many iterations at once, each of which adds the same amounts.
    Leap(u64),
}

#[derive(Clone, Debug)]
pub struct Change {
    pub var: Var,
    /// Set if one entry of an array changed; `value` is then that entry's.
    pub index: Option<Value>,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub check: Check,
    /// The values of the conjunct's `forall` variables for which it is false.
    pub witnesses: Vec<(Var, Value)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub procedure: ProcId,
    pub call: Span,
}

#[derive(Clone, Debug)]
pub struct Lasso {
    pub cycle: Cycle,
    /// How many of the choices come before the cycle. Making the others again and again keeps it going.
    pub stem: usize,
    pub recurrence: Recurrence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cycle {
    Loop(LoopId),
    Recursion(ProcId),
}

#[derive(Clone, Copy, Debug)]
pub enum Recurrence {
    /// The last state was there before, so many iterations or nested calls ago. Unless they are very many,
    /// `states` is a formula for those of one period.
    Repeats { period: u64, states: Option<Term> },
    /// The last state satisfies this formula over the variables that the cycle writes, and from every state
    /// that does, some run of the cycle leads to another.
    Within(Term),
}
