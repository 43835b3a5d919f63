//! Runs that never end: a state that comes back, or a set of states that a cycle cannot leave.

use num_bigint::BigInt;
use num_traits::{Euclid, Signed};

use super::denote::{Aim, Runs};
use super::interpreter::Interpreter;
use super::loops::Visit;
use super::machine::{Outcome, Stop};
use super::state::State;
use super::{Cycle, Site, Value};
use crate::logic::{Kind, Op, Term, Terms, Var};
use crate::program::{Modality, ProcId, Stmt};
use crate::vc::Check;

/// How often one run looks for a recurrent set.
const ATTEMPTS: usize = 8;
/// After how many rounds of the cycle it does.
const SEEKING_ROUNDS: [u64; 4] = [2, 4, 12, 200];
/// Longer periods get no formula.
const MOST_LISTED_STATES: usize = 64;
/// So many variables are compared with each other.
const MOST_RELATED: usize = 6;

/// The cycle in which a recurrent set is looked for.
pub(super) enum Seeking {
    Any {
        cycle: Cycle,
        attempts: usize,
    },
    /// This set, from where the guide's steps end.
    Given(Cycle, Term),
}

/// Why a run never ends.
pub(super) struct Endless {
    pub cycle: Cycle,
    pub stem: usize,
    pub evidence: Evidence,
}

pub(super) enum Evidence {
    /// The states of one period, as far as the cycle writes them; empty if they are too many.
    Repeats {
        period: u64,
        states: Vec<Vec<(Var, Value)>>,
    },
    Within(Term),
}

/// Finds a repeated state of a loop by comparing each with one that is renewed ever more rarely.
#[derive(Default)]
pub(super) struct Watch {
    /// The state that is compared with, and in a traced run those after it.
    states: Vec<State>,
    age: u64,
    patience: u64,
    /// How many choices the trace had at that state.
    stem: usize,
    seen: u64,
}

/// One way round a cycle.
struct Round<'a> {
    cycle: Cycle,
    check: Check,
    guard: Term,
    body: &'a Stmt,
    written: Vec<Var>,
}

/// A formula that may be part of a recurrent set, as it reads before a round and after it.
struct Candidate {
    formula: Term,
    before: Term,
    after: Term,
}

impl Watch {
    pub fn forget_states(&mut self) {
        *self = Watch { seen: self.seen, ..Watch::default() };
    }
}

impl Seeking {
    pub fn any(cycle: Cycle) -> Seeking {
        Seeking::Any { cycle, attempts: ATTEMPTS }
    }
}

impl<'a> Interpreter<'a> {
    pub fn suspect(&mut self, cycle: Cycle, rounds: u64) {
        if rounds > self.notes.suspect.map_or(4, |other| other.1) {
            self.notes.suspect = Some((cycle, rounds));
        }
    }

    fn choice_count(&self) -> usize {
        self.trace.as_ref().map_or(0, |trace| trace.choices.len())
    }

    fn round_of_loop(&self, visit: &Visit<'a>, check: Check) -> Round<'a> {
        let lp = visit.lp;
        let written = self.machine.programs.body_effects(lp).writes.iter().copied().collect();
        Round { cycle: Cycle::Loop(lp.id), check, guard: lp.guard, body: &lp.body, written }
    }

    /// Called at the start of each iteration.
    #[inline]
    pub fn watch_loop(&mut self, watch: &mut Watch, visit: &Visit<'a>, state: &State) -> Outcome<()> {
        let Some(check) = visit.ending.filter(|_| self.stretch.is_none()) else { return Ok(()) };
        if watch.states.first().is_some_and(|earlier| earlier.has_values_of(state)) {
            let round = self.round_of_loop(visit, check);
            let states: Vec<&State> = watch.states.iter().collect();
            self.repeats(&round, &states, watch.age, watch.stem, state)?;
        }
        if self.seeking.is_some() {
            self.seek(&self.round_of_loop(visit, check), watch.seen, watch.states.first(), state)?;
        }
        if watch.age >= watch.patience {
            *watch = Watch {
                states: vec![state.clone()],
                age: 0,
                patience: 2 * watch.age + 1,
                stem: self.choice_count(),
                seen: watch.seen,
            };
        } else if self.trace.is_some() && watch.states.len() < MOST_LISTED_STATES {
            watch.states.push(state.clone());
        }
        (watch.age, watch.seen) = (watch.age + 1, watch.seen + 1);
        Ok(())
    }

    /// Called at the start of each recursive call, which is on the stack already.
    pub fn watch_recursion(&mut self, id: ProcId, check: Check, state: &State) -> Outcome<()> {
        let procedure = self.machine.programs.procedure(id);
        let Some(body) = procedure.body.as_ref().filter(|_| self.stretch.is_none()) else { return Ok(()) };
        let written = [&procedure.inputs[..], self.machine.programs.call_writes(id)].concat();
        let round = Round { cycle: Cycle::Recursion(id), check, guard: Term::TRUE, body, written };
        let outer = &self.calls[self.place.outer_calls..self.calls.len() - 1];
        let depth = outer.len();
        let recent = &outer[(1 << depth.max(1).ilog2()) - 1..];
        let mut same = recent.iter().filter(|call| call.frame.procedure == id);
        let Some(first) = same.next() else { return self.seek(&round, 0, None, state) };
        let (entry, stem) = (first.entry.clone(), first.choices);
        let is_as_then = |then: &State| {
            then.shared == state.shared
                && procedure.inputs.iter().all(|&input| then.get(input) == state.get(input))
        };
        if entry.get().is_some_and(is_as_then) {
            let entries: Vec<_> = [first].into_iter().chain(same).map(|call| call.entry.clone()).collect();
            let states: Vec<&State> =
                entries.iter().filter_map(|entry| entry.get()).take(MOST_LISTED_STATES).collect();
            self.repeats(&round, &states, entries.len() as u64, stem, state)?;
        }
        self.seek(&round, depth as u64, entry.get(), state)
    }

    /// A leap has shown that the loop never ends.
    pub fn never_ends(&mut self, visit: &Visit<'a>, state: &State) -> Outcome<bool> {
        let Some(check) = visit.ending else { return Err(Stop::Blocked(visit.lp.span)) };
        if self.stretch.is_none() && matches!(self.seeking, Some(Seeking::Any { .. })) {
            self.try_sets(&self.round_of_loop(visit, check), &[Runs::Of(Modality::Box)], state, state)?;
        }
        Err(Stop::Endless)
    }

    fn repeats(
        &mut self,
        round: &Round<'a>,
        states: &[&State],
        period: u64,
        stem: usize,
        state: &State,
    ) -> Outcome<()> {
        if matches!(self.seeking, Some(Seeking::Given(..))) {
            return Ok(());
        }
        // A set that no choice leads out of says more than one that these choices keep to.
        if self
            .trace
            .as_ref()
            .is_some_and(|trace| trace.choices[stem..].iter().any(|one| one.site == Site::Spec))
        {
            self.try_sets(round, &[Runs::Of(Modality::Box)], state, state)?;
        }
        let mut values = |state: &&State| {
            round.written.iter().map(|&var| (var, self.machine.variable(var, state))).collect()
        };
        let states = states.iter().filter(|_| states.len() as u64 == period).map(&mut values).collect();
        self.end_in(round, stem, Evidence::Repeats { period, states }, state)
    }

    fn end_in(&mut self, round: &Round, stem: usize, evidence: Evidence, state: &State) -> Outcome<()> {
        let result = self.demand_value(round.check, &Value::Bool(false), state);
        if result == Err(Stop::Failed) {
            self.notes.endless = Some(Endless { cycle: round.cycle, stem, evidence });
        }
        result.and(Err(Stop::Undecided))
    }

    fn seek(&mut self, round: &Round<'a>, count: u64, earlier: Option<&State>, state: &State) -> Outcome<()> {
        match (&mut self.seeking, earlier) {
            (&mut Some(Seeking::Given(cycle, set)), _) if cycle == round.cycle => {
                self.confirm_set(round, set, state)
            }
            (Some(Seeking::Any { cycle, attempts }), Some(earlier)) if *cycle == round.cycle => {
                if count > 2 * SEEKING_ROUNDS[SEEKING_ROUNDS.len() - 1] {
                    return Err(Stop::Spent);
                }
                if *attempts == 0 || !SEEKING_ROUNDS.contains(&count) {
                    return Ok(());
                }
                *attempts -= 1;
                self.try_sets(round, &[Runs::Of(Modality::Box), Runs::AsBefore], earlier, state)
            }
            _ => Ok(()),
        }
    }

    fn confirm_set(&mut self, round: &Round<'a>, set: Term, state: &State) -> Outcome<()> {
        if self.guide.as_ref().is_some_and(|guide| !guide.is_done()) {
            return Ok(());
        }
        match self.machine.value(set, &mut state.clone())? {
            Value::Bool(false) => return Ok(()),
            within => self.assume_value(&within, round.check.span)?,
        }
        let mut any = self.any_state(round, state);
        let before = self.machine.value(set, &mut any)?.to_term(self.terms);
        let (enters, after) = (
            self.machine.value(round.guard, &mut any)?,
            self.after(round, Runs::Of(Modality::Dia), set, &any)?,
        );
        let due = self.terms.and([enters.to_term(self.terms), after]);
        match self.entails(&[before], due) {
            Some(true) => self.end_in(round, self.choice_count(), Evidence::Within(set), state),
            Some(false) if !self.machine.ledger.has_gap(self.terms, due) => Err(Stop::Invalid),
            _ => Err(Stop::Undecided),
        }
    }

    /// Ends the run if it is in a recurrent set. The guesses for one hold in `state` and in `earlier`.
    fn try_sets(&mut self, round: &Round<'a>, ways: &[Runs], earlier: &State, state: &State) -> Outcome<()> {
        if self.judge.is_none() {
            return Ok(());
        }
        let mut formulas = guesses(self.terms, &round.written, earlier, state);
        formulas.push(round.guard);
        formulas.retain(|&formula| self.machine.value(formula, &mut state.clone()) == Ok(Value::Bool(true)));
        // The angel loses only if no choice leads out.
        let is_angels_turn = self.is_angels_turn();
        for &runs in ways.iter().filter(|&&runs| runs != Runs::AsBefore || !is_angels_turn) {
            if let Some(set) = self.closed_subset(round, runs, &formulas, state)? {
                return self.end_in(round, self.choice_count(), Evidence::Within(set), state);
            }
        }
        Ok(())
    }

    /// A few of `formulas` that together imply the guard, and hold again after a round that can be made.
    fn closed_subset(
        &mut self,
        round: &Round<'a>,
        runs: Runs,
        formulas: &[Term],
        state: &State,
    ) -> Outcome<Option<Term>> {
        let (terms, mut any) = (self.terms, self.any_state(round, state));
        let mut kept = Vec::new();
        for &formula in formulas {
            let before = self.machine.value(formula, &mut any)?.to_term(terms);
            kept.push(Candidate { formula, before, after: self.after(round, runs, formula, &any)? });
        }
        let enters = self.machine.value(round.guard, &mut any)?.to_term(terms);
        let can_be_made = self.after(round, Runs::AsBefore, Term::TRUE, &any)?;
        let is_closed = |this: &mut Self, set: &[&Candidate]| {
            let due = terms.and(set.iter().map(|part| part.after).chain([enters, can_be_made]));
            this.entails(&set.iter().map(|part| part.before).collect::<Vec<_>>(), due) == Some(true)
        };
        let mut set: Vec<&Candidate> = kept.iter().collect();
        while !is_closed(self, &set) {
            let given: Vec<Term> = set.iter().map(|part| part.before).collect();
            set.retain(|part| self.entails(&given, part.after) == Some(true));
            if set.len() == given.len() {
                let goes_on = terms.implies(terms.and(given), terms.and([enters, can_be_made]));
                if !self.arrange(goes_on, round, &any) {
                    return Ok(None);
                }
                break;
            }
        }
        for position in (0..set.len()).rev() {
            let dropped = set.remove(position);
            if !is_closed(self, &set) {
                set.insert(position, dropped);
            }
        }
        Ok(Some(terms.and(set.iter().map(|part| part.formula))))
    }

    /// Looks for a model in which `formula` holds for all values of the unknowns in `any`, such as one in which
    /// an array lacks what a loop searches it for. If there is one, the run keeps to it.
    fn arrange(&mut self, formula: Term, round: &Round, any: &State) -> bool {
        let (terms, ledger) = (self.terms, &mut self.machine.ledger);
        let unknowns: Vec<Var> =
            round.written.iter().filter_map(|&var| terms.as_var(any.get(var)?.to_term(terms))).collect();
        let always = terms.forall(&unknowns, ledger.certainly(terms, formula));
        let is_about_model = |term| matches!(terms.kind(term), Kind::Fun(_) | Kind::Op(Op::Select, _));
        let is_possible = terms.subterms([always]).any(is_about_model)
            && self.judge.as_mut().is_some_and(|judge| judge.allows(ledger, always) == Some(true));
        ledger.conditions.extend(is_possible.then_some(always));
        is_possible
    }

    /// `state`, with unknown values for what the cycle writes.
    fn any_state(&mut self, round: &Round, state: &State) -> State {
        let mut any = state.clone();
        for (&var, value) in round.written.iter().zip(self.machine.unknowns(&round.written).1) {
            any.set(self.terms, var, value);
        }
        any
    }

    /// That a round from `state` comes back in a state with `formula`.
    fn after(&mut self, round: &Round<'a>, runs: Runs, formula: Term, state: &State) -> Outcome<Term> {
        let (aim, first) = match round.cycle {
            Cycle::Loop(_) => (Aim::Again(formula), state.since(state)),
            Cycle::Recursion(id) => {
                (Aim::Call(id, formula), State { saved: Default::default(), ..state.clone() }.for_operator())
            }
        };
        Ok(self.machine.reaches(runs, round.body, aim, first)?.to_term(self.terms))
    }

    fn entails(&mut self, given: &[Term], due: Term) -> Option<bool> {
        let (terms, ledger) = (self.terms, &self.machine.ledger);
        let holds = ledger.certainly(terms, terms.or([terms.not(terms.and(given.iter().copied())), due]));
        self.judge.as_mut()?.allows(ledger, terms.not(holds)).map(|can_fail| !can_fail)
    }
}

/// Simple formulas about `vars`, the plainest first, that hold in `earlier` and may hold from there on.
fn guesses(terms: &Terms, vars: &[Var], earlier: &State, now: &State) -> Vec<Term> {
    let both = |&var: &Var| Some((var.term(), earlier.get(var)?.to_bigint()?, now.get(var)?.to_bigint()?));
    let numbers: Vec<(Term, BigInt, BigInt)> = vars.iter().filter_map(both).take(MOST_RELATED).collect();
    let bounds =
        |term, value: &BigInt| [Op::Ge, Op::Le].map(|op| terms.apply(op, &[term, terms.int(value.clone())]));
    let mut guesses = Vec::new();
    for &var in vars {
        match earlier.get(var) {
            Some(value @ Value::Real(_)) => guesses
                .extend([Op::Ge, Op::Le].map(|op| terms.apply(op, &[var.term(), value.to_term(terms)]))),
            Some(value @ (Value::Bool(_) | Value::Int(_) | Value::Bits(_))) => {
                guesses.push(terms.eq(var.term(), value.to_term(terms)))
            }
            _ => {}
        }
        if let Some(Value::Bits(bits)) = earlier.get(var) {
            let lowest = terms.try_apply(Op::Extract, [0, 0], &[var.term()]);
            guesses.extend(lowest.map(|lowest| terms.eq(lowest, terms.bit_vector(bits.value.clone(), 1))));
        }
    }
    for (term, then, _) in &numbers {
        guesses.extend([then.signum(), then.clone()].iter().flat_map(|value| bounds(*term, value)));
    }
    for (term, then, now) in &numbers {
        for modulus in
            [BigInt::from(2), (now - then).abs()].into_iter().filter(|modulus| *modulus > BigInt::from(1))
        {
            guesses.push(terms.eq(
                terms.apply(Op::Mod, &[*term, terms.int(modulus.clone())]),
                terms.int(then.rem_euclid(&modulus)),
            ));
        }
    }
    for (position, (one, one_then, _)) in numbers.iter().enumerate() {
        for (other, other_then, _) in &numbers[..position] {
            guesses.extend(bounds(terms.apply(Op::Sub, &[*one, *other]), &(one_then - other_then)));
        }
    }
    guesses.into_iter().collect::<indexmap::IndexSet<Term>>().into_iter().collect()
}
