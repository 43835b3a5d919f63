//! What the techniques share: the goal's clauses, and the facts that have been proved so far.

use indexmap::{IndexMap, IndexSet};

use super::Options;
use super::clauses::{Clause, Clauses, Cycle, Descent};
use super::clues::Numbers;
use super::oracle::{Asked, Difficulty, Oracle};
use super::samples::Samples;
use super::sites::{Place, Sites, sites, slot_parts};
use super::survey::{LoopSite, Survey};
use crate::execute::Problem;
use crate::logic::{Term, Terms};
use crate::program::{ProcId, Programs, Subject};
use crate::solver::Deadline;
use crate::vc::falls;

pub type Facts = IndexMap<Place, Vec<Term>>;

pub struct Inference<'a> {
    pub terms: &'a Terms,
    pub programs: &'a Programs,
    pub problem: Problem<'a>,
    pub options: &'a Options,
    /// That of the whole goal.
    pub deadline: Deadline,
    pub samples: Samples,
    pub numbers: Numbers,
    /// That of the clauses, before any fact is filled in.
    pub difficulty: Difficulty,
    pub survey: Survey<'a>,
    pub sites: Sites,
    pub clauses: Clauses,
    pub oracle: Oracle<'a>,
    /// Inductive together, given the written annotations and the assertions on the way.
    pub facts: Facts,
    /// Measures that fall, given the facts. They are over the slots of their cycles.
    pub measures: IndexMap<Cycle, Vec<Term>>,
    /// The procedures whose proofs must go through along with the goal's.
    pub required: IndexSet<ProcId>,
    /// The positions of the goal clauses that follow from the facts.
    closed: IndexSet<usize>,
}

/// Facts, as they fill in the unknown predicates of clauses.
pub struct Knowledge<'a> {
    pub terms: &'a Terms,
    pub sites: &'a Sites,
    pub facts: &'a Facts,
}

impl Knowledge<'_> {
    pub fn at(&self, place: Place) -> &[Term] {
        self.facts.get(&place).map_or(&[], Vec::as_slice)
    }

    pub fn body<Head>(&self, clause: &Clause<Head>) -> Term {
        self.body_with(clause, |place| self.terms.and(self.at(place).iter().copied()))
    }

    /// The body of `clause` with `formula` for each unknown predicate.
    pub fn body_with<Head>(&self, clause: &Clause<Head>, formula: impl Fn(Place) -> Term) -> Term {
        let terms = self.terms;
        let filled = clause.uses.iter().map(|(application, used)| {
            (*application, self.sites[&used.of].instantiate(terms, formula(used.of), &used.arguments))
        });
        terms.substitute(clause.body, filled.collect::<Vec<_>>())
    }

    pub fn violation(&self, goal: &Clause<Term>) -> Term {
        self.terms.and([self.body(goal), self.terms.not(goal.head)])
    }
}

impl<'a> Inference<'a> {
    /// None if no annotation can make a difference.
    pub fn new(problem: &Problem<'a>, options: &'a Options, deadline: &Deadline) -> Option<Self> {
        let (terms, programs) = (problem.terms, problem.programs);
        let subjects: Vec<&Subject> = options.goals(problem.subject).map(|goal| goal.0).collect();
        let survey = Survey::of(terms, programs, &subjects);
        if survey.loops.is_empty() && survey.procedures.is_empty() {
            return None;
        }
        let mut sites = sites(terms, programs, problem.subject, &survey, options);
        let clauses = Clauses::new(problem, options, &survey, &mut sites)?;
        if clauses.rules.is_empty() && clauses.descents.is_empty() {
            return None;
        }
        let (facts, measures, required, closed) = Default::default();
        let (problem, oracle) = (*problem, Oracle::new(problem));
        let mut inference = Inference {
            terms,
            programs,
            problem,
            options,
            deadline: deadline.clone(),
            samples: Samples::default(),
            numbers: Numbers::default(),
            difficulty: clauses.difficulty(terms),
            survey,
            sites,
            clauses,
            oracle,
            facts,
            measures,
            required,
            closed,
        };
        inference.numbers = Numbers::of(&inference);
        inference.require_procedures();
        inference.recall_outer_iterations();
        Some(inference)
    }

    fn require_procedures(&mut self) {
        let open = self.sites.keys().filter(|place| matches!(place, Place::Precondition(_)));
        let roots: Vec<ProcId> = open
            .filter_map(|place| place.procedure())
            .chain(self.options.procedures(self.problem.subject))
            .collect();
        // In SV-LIB a recursive procedure with a given contract is part of the goal's proof.
        let given =
            self.options.frozen_procedures.iter().copied().filter(|&id| self.programs.is_recursive(id));
        self.required = roots.into_iter().chain(given).flat_map(|id| self.cycle_of(id)).collect();
    }

    /// A measure falls across an inner loop only if that loop's invariant compares with the saved state.
    fn recall_outer_iterations(&mut self) {
        for inner in &self.survey.loops {
            let parent = self.survey.loops.iter().find(|outer| Some(outer.lp.id) == inner.parent);
            let must_end = |outer: &&LoopSite| {
                self.clauses.descents.iter().any(|descent| descent.head.from.of == Cycle::Loop(outer.lp.id))
                    || self.clauses.goals.iter().any(|goal| goal.check.span == outer.lp.contract.measure.span)
            };
            let site = self.sites.get_mut(&Place::Invariant(inner.lp.id));
            let Some((outer, site)) = parent.filter(must_end).zip(site) else { continue };
            let matters = |slot: &&Term| matches!(slot_parts(self.terms, **slot), Some((var, 1)) if inner.written.contains(&var) && outer.live.contains(&var));
            let missing: Vec<Term> = site
                .slots
                .iter()
                .filter(matters)
                .filter(|slot| !site.relevant.contains(slot))
                .copied()
                .collect();
            site.relevant.extend(missing);
        }
    }

    /// `id`, and the procedures that it calls and that call it.
    pub fn cycle_of(&self, id: ProcId) -> Vec<ProcId> {
        let members = self.survey.procedures.keys().copied();
        members.filter(|&other| other == id || self.programs.in_one_cycle(id, other)).collect()
    }

    pub fn loops(&self) -> &[LoopSite] {
        &self.survey.loops
    }

    pub fn known(&self, place: Place) -> &[Term] {
        self.facts.get(&place).map_or(&[], Vec::as_slice)
    }

    pub fn fact_count(&self) -> usize {
        self.facts.values().map(Vec::len).sum()
    }

    pub fn knowledge(&self) -> Knowledge<'_> {
        Knowledge { terms: self.terms, sites: &self.sites, facts: &self.facts }
    }

    /// Gives the number of those that are new.
    pub(super) fn learn(&mut self, place: Place, facts: impl IntoIterator<Item = Term>) -> usize {
        let known = self.facts.entry(place).or_default();
        let before = known.len();
        *known = known
            .iter()
            .copied()
            .chain(facts.into_iter().filter(|&fact| fact != Term::TRUE))
            .collect::<IndexSet<_>>()
            .into_iter()
            .collect();
        known.len() - before
    }

    pub fn is_required(&self, owner: Option<ProcId>) -> bool {
        owner.is_none_or(|id| self.required.contains(&id))
    }

    /// The goal clauses that the facts have not been seen to prove.
    pub fn open_obligations(&self) -> impl Iterator<Item = &Clause<Term>> {
        let goals = self.clauses.goals.iter().enumerate();
        goals
            .filter(|(at, goal)| self.is_required(goal.owner) && !self.closed.contains(at))
            .map(|(_, goal)| goal)
    }

    /// Whether the facts prove all that is due, termination apart.
    pub fn is_proved(&mut self, deadline: &Deadline) -> Asked<bool> {
        for (at, goal) in self.clauses.goals.iter().enumerate() {
            if self.is_required(goal.owner) && !self.closed.contains(&at) {
                let violation = self.knowledge().violation(goal);
                if !self.oracle.refutes(violation, deadline)? {
                    return Ok(false);
                }
                self.closed.insert(at);
            }
        }
        Ok(true)
    }

    /// The goal that `descent` becomes with these measures, if they include those that it needs.
    pub fn descent_goal(
        &self,
        descent: &Clause<Descent>,
        measures: &IndexMap<Cycle, Vec<Term>>,
    ) -> Option<Clause<Term>> {
        let [before, after] = [&descent.head.from, &descent.head.to].map(|end| {
            let site = &self.clauses.measures[&end.of].0;
            Some(site.instantiate_all(self.terms, measures.get(&end.of)?, &end.arguments))
        });
        let Clause { owner, check, body, uses, .. } = descent.clone();
        Some(Clause { owner, check, body, uses, head: falls(self.terms, &before?, &after?) })
    }
}
