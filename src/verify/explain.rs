//! Why an obligation fails: the states of a model, and the annotations that leave room for them.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::proof::Proof;
use super::prover::Prover;
use super::valuation::Valuation;
use super::{Status, identity};
use crate::logic::{Term, Var};
use crate::program::{CheckKind, Claim, Loop, Origin, ProcId};
use crate::solver::{Deadline, Pool};
use crate::syntax::Span;
use crate::vc::{Check, Event, EventKind, Exactness, Obligation};

/// How many failures of one goal get the states of a model.
const MOST_MODELS: usize = 8;
const MOST_SUSPECTS: usize = 3;

/// By the position of the obligation.
pub type Explanations = IndexMap<usize, Arc<Explanation>>;

#[derive(Debug)]
pub struct Explanation {
    /// The likeliest first.
    pub suspects: Vec<Suspect>,
    pub moments: Vec<Moment>,
    /// The measure that does not fall, if it was guessed.
    pub guess: Option<Vec<Term>>,
    /// Whether a term or an axiom holds a loop or a call that is known only by its contract.
    pub is_approximate: bool,
}

/// An annotation that may be too weak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspect {
    /// The origin is `None` where there is no contract at all.
    Loop(Span, Option<Origin>),
    Procedure(ProcId, Option<Origin>),
}

/// A state, as the names and values that matter.
#[derive(Debug)]
pub struct Moment {
    pub time: Time,
    pub values: Vec<(String, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Time {
    /// Before the program.
    Start,
    /// Before the arbitrary iteration of the loop that the obligation is in.
    Iteration,
    /// Where the obligation is due.
    Check,
}

/// Adds to `explanations` one for each wanted check that has failed.
pub fn explain(
    prover: &Prover,
    is_wanted: &dyn Fn(&Check) -> bool,
    explanations: &mut Explanations,
    deadline: &Deadline,
) {
    // A process that has served other queries finds other models, and a report should not vary.
    let pool = Pool::new();
    let mut seen = FxHashSet::default();
    let all = prover.proof.obligations().zip(prover.proof.statuses()).enumerate();
    for (position, ((conditions, obligation), _)) in all.filter(|(_, (_, status))| *status == Status::Failed)
    {
        let check = &obligation.check;
        let is_done = explanations.get(&position).is_some_and(|known| !known.moments.is_empty());
        if !is_wanted(check) || !seen.insert(identity(check)) || is_done {
            continue;
        }
        let history = &conditions.journal[..obligation.events];
        let method = prover.first_method().filter(|_| seen.len() <= MOST_MODELS);
        if method.is_none() && deadline.expired() {
            return;
        }
        let valuation = || Valuation::new(&prover.proof, obligation, open_iterations(history).pop());
        let moments = method.and_then(|method| valuation().moments(&pool, method, deadline));
        let suspects = suspects(&prover.proof, obligation, history);
        let (moments, guess) = (moments.unwrap_or_default(), guess(&prover.proof, check, history));
        let is_approximate = prover.proof.axioms.exactness == Exactness::Approximate
            || prover.proof.unit.terms.is_approximate([obligation.facts, obligation.due]);
        explanations.insert(position, Arc::new(Explanation { suspects, moments, guess, is_approximate }));
    }
}

fn guess(proof: &Proof, check: &Check, history: &[Event]) -> Option<Vec<Term>> {
    let measure = history.iter().rev().find_map(|event| match &event.kind {
        EventKind::LoopIterates(lp) if lp.contract.measure.span == check.span => Some(&lp.contract.measure),
        &EventKind::Entered(id) if event.span == check.span => {
            Some(&proof.unit.programs.procedure(id).contract.measure)
        }
        _ => None,
    })?;
    (check.kind == CheckKind::Termination && check.origin == Origin::Guessed).then(|| measure.terms.clone())
}

/// The arbitrary iterations that are under way at the end of `history`, outermost first.
fn open_iterations(history: &[Event]) -> Vec<&Event> {
    let mut open: Vec<&Event> = Vec::new();
    for event in history {
        match &event.kind {
            EventKind::LoopIterates(_) => open.push(event),
            EventKind::LoopLeft(lp) => _ = open.pop_if(|last| last.span == lp.span),
            _ => {}
        }
    }
    open
}

/// The loops and calls whose results the obligation speaks of. Failing those, the last that was passed.
fn suspects(proof: &Proof, obligation: &Obligation, history: &[Event]) -> Vec<Suspect> {
    let (terms, programs) = (proof.unit.terms, proof.unit.programs);
    let open: FxHashSet<*const Event> =
        open_iterations(history).into_iter().map(std::ptr::from_ref).collect();
    let mentioned: FxHashSet<Term> = terms.subterms([obligation.due]).collect();
    let is_mentioned = |event: &Event, var: &Var| {
        let value = event.flow.state.get(terms, *var);
        terms.free_vars([value]).iter().any(|part| mentioned.contains(&part.term()))
    };
    let of_loop = |event: &Event, lp: &Loop| {
        let claims = lp.contract.pre.iter().chain(&lp.contract.post);
        let matters = programs.body_effects(lp).writes.iter().any(|var| is_mentioned(event, var));
        (Suspect::Loop(lp.span, origin(claims)), matters)
    };
    let passed = history.iter().rev().filter_map(|event| match &event.kind {
        EventKind::LoopLeft(lp) => Some(of_loop(event, lp)),
        EventKind::LoopIterates(lp) if open.contains(&std::ptr::from_ref(event)) => Some(of_loop(event, lp)),
        &EventKind::ReturnedByContract(id) => {
            let procedure = programs.procedure(id);
            let mut written = procedure.outputs.iter().chain(programs.call_writes(id));
            let suspect = Suspect::Procedure(id, origin(procedure.contract.post.iter()));
            Some((suspect, written.any(|var| is_mentioned(event, var))))
        }
        _ => None,
    });
    let mut passed = passed.peekable();
    let last = passed.peek().map(|&(suspect, _)| suspect);
    let mut found = Vec::new();
    for (suspect, _) in passed.filter(|&(_, matters)| matters) {
        if !found.contains(&suspect) {
            found.push(suspect);
        }
        if found.len() == MOST_SUSPECTS {
            break;
        }
    }
    if found.is_empty() && obligation.check.kind != CheckKind::Termination {
        found.extend(last);
    }
    found
}

fn origin<'a>(claims: impl Iterator<Item = &'a Claim>) -> Option<Origin> {
    claims.map(|claim| claim.origin).min()
}
