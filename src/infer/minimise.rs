//! Picks from the proved facts the few that the proof needs.

use indexmap::{IndexMap, IndexSet};

use super::clauses::{Clause, Cycle};
use super::inference::{Facts, Inference, Knowledge};
use super::oracle::{Asked, Difficulty};
use super::sites::Place;
use super::tidy::{merged, size, without_clashes};
use crate::logic::{Op, Sort, Term, VarKind};
use crate::program::{Annotations, Origin, ProcId};
use crate::solver::Deadline;

/// The size of `(<= x (+ y 1))`.
const SMALL: usize = 5;

/// Some of the facts, which prove the goal and each other.
pub struct Proof {
    pub facts: Facts,
    /// The procedures that are proved along with the goal.
    pub procedures: IndexSet<ProcId>,
}

impl Inference<'_> {
    /// Follows the dependencies back from the goals. Once time is up, a step depends on all that it can see.
    pub fn needed_facts(&mut self, deadline: &Deadline) -> Asked<Proof> {
        let mut proof = Proof { facts: Facts::new(), procedures: self.required.clone() };
        let mut done = IndexSet::new();
        loop {
            let mut duties = self.duties(&proof);
            duties.retain(|duty| done.insert((duty.body, duty.head)));
            if duties.is_empty() {
                return Ok(proof);
            }
            for duty in duties {
                for (place, fact) in self.support(&duty, &proof.facts, deadline)? {
                    proof.facts.entry(place).or_default().push(fact);
                    proof.procedures.extend(place.procedure().into_iter().flat_map(|id| self.cycle_of(id)));
                }
            }
        }
    }

    /// Everything that `proof` has to show: the goals, that the measures fall, and its own facts.
    fn duties(&self, proof: &Proof) -> Vec<Clause<Term>> {
        let counts = |owner: Option<ProcId>| owner.is_none_or(|id| proof.procedures.contains(&id));
        let descents =
            self.clauses.descents.iter().filter_map(|descent| self.descent_goal(descent, &self.measures));
        let mut duties: Vec<_> = self.clauses.goals.iter().cloned().chain(descents).collect();
        for rule in &self.clauses.rules {
            let facts = proof.facts.get(&rule.head.of).map_or(&[][..], Vec::as_slice);
            let heads = self.sites[&rule.head.of].instantiate_all(self.terms, facts, &rule.head.arguments);
            let Clause { owner, check, body, .. } = *rule;
            duties.extend(heads.into_iter().map(|head| Clause {
                owner,
                check,
                body,
                uses: rule.uses.clone(),
                head,
            }));
        }
        duties.retain(|duty| counts(duty.owner) && duty.head != Term::TRUE);
        duties
    }

    /// The facts that `duty` needs beside the `chosen` ones, preferring small ones and those without cases.
    fn support(
        &mut self,
        duty: &Clause<Term>,
        chosen: &Facts,
        deadline: &Deadline,
    ) -> Asked<Vec<(Place, Term)>> {
        let terms = self.terms;
        let places: IndexSet<Place> = duty.uses.iter().map(|(_, used)| used.of).collect();
        let is_new =
            |(place, fact): &(Place, Term)| chosen.get(place).is_none_or(|facts| !facts.contains(fact));
        let visible =
            places.iter().flat_map(|&place| self.known(place).iter().map(move |&fact| (place, fact)));
        let spare: Vec<(Place, Term)> = visible.filter(is_new).collect();
        let bare = Knowledge { terms, sites: &self.sites, facts: chosen };
        let brief = deadline.within(self.oracle.patience / 2);
        if spare.is_empty() || self.oracle.refutes_readily(bare.violation(duty), &brief)? {
            return Ok(Vec::new());
        }
        let difficulty = self.oracle.difficulty(Knowledge { facts: &self.facts, ..bare }.violation(duty));
        if matches!(difficulty, Difficulty::Bits | Difficulty::Nonlinear | Difficulty::Recursive) {
            return self.support_by_trial(duty, chosen, spare, deadline);
        }
        let rank = |fact: Term| match terms.as_op(fact) {
            Some((Op::Implies | Op::Or, _)) => 2,
            _ => usize::from(size(terms, fact) > SMALL),
        };
        let tier = |most| spare.iter().copied().filter(|one| rank(one.1) <= most).collect::<Vec<_>>();
        let mut tiers: Vec<_> = (0..3).map(tier).collect();
        tiers.dedup();
        for tier in tiers.into_iter().filter(|tier| !tier.is_empty() && !deadline.expired()) {
            let switches: Vec<Term> =
                tier.iter().map(|_| terms.var("use", Sort::BOOL, VarKind::Fresh).term()).collect();
            let body = bare.body_with(duty, |place| {
                let here = tier.iter().zip(&switches).filter(|(one, _)| one.0 == place);
                terms.and(
                    here.map(|(one, &switch)| terms.implies(switch, one.1))
                        .chain(bare.at(place).iter().copied()),
                )
            });
            if let Some(core) =
                self.oracle.core(terms.and([body, terms.not(duty.head)]), &switches, deadline)?
            {
                return Ok(core.into_iter().map(|at| tier[at]).collect());
            }
        }
        Ok(spare)
    }

    /// Z3 gives no cores at its full strength. Equations and the simplest bounds are what such proofs need most.
    fn support_by_trial(
        &mut self,
        duty: &Clause<Term>,
        chosen: &Facts,
        spare: Vec<(Place, Term)>,
        deadline: &Deadline,
    ) -> Asked<Vec<(Place, Term)>> {
        let terms = self.terms;
        let rank = |(place, fact): (Place, Term)| {
            let site = &self.sites[&place];
            let is_fixed = |side: &Term| site.slots.contains(side) && !site.varying.contains(side);
            match terms.as_op(fact) {
                Some((Op::Eq, _)) => 0,
                _ if terms.is_hard(fact) => 0,
                Some((_, sides)) if size(terms, fact) <= 3 && sides.iter().any(is_fixed) => 1,
                _ if size(terms, fact) <= 3 => 2,
                _ => 3,
            }
        };
        let ranks: IndexSet<usize> = spare.iter().map(|&one| rank(one)).collect();
        for most in (0..3).filter(|most| ranks.contains(most) && ranks.iter().any(|other| other > most)) {
            let is_likely = |&one: &(Place, Term)| rank(one) <= most;
            let (tier, mut facts): (Vec<_>, _) =
                (spare.iter().copied().filter(is_likely).collect(), chosen.clone());
            tier.iter().for_each(|&(place, fact)| facts.entry(place).or_default().push(fact));
            if self.oracle.refutes(
                Knowledge { terms, sites: &self.sites, facts: &facts }.violation(duty),
                &deadline.within(self.oracle.patience / 2),
            )? {
                return Ok(tier);
            }
        }
        Ok(spare)
    }

    /// Leaves out each fact that `proof` can do without, the largest first.
    pub fn trim(&mut self, proof: &mut Proof, deadline: &Deadline) -> Asked<()> {
        let mut facts: Vec<(Place, Term)> = proof
            .facts
            .iter()
            .flat_map(|(&place, facts)| facts.iter().map(move |&fact| (place, fact)))
            .collect();
        facts.sort_by_key(|&(_, fact)| size(self.terms, fact));
        // One fact may be needed for another only, which goes later.
        for _ in 0..2 {
            let before = facts.len();
            for at in (0..facts.len()).rev().take_while(|_| !deadline.expired()) {
                let (place, fact) = facts[at];
                let all = proof.facts[&place].clone();
                proof.facts[&place].retain(|&other| other != fact);
                if self.still_stands(proof, place, deadline)? {
                    facts.remove(at);
                } else {
                    proof.facts[&place] = all;
                }
            }
            if facts.len() == before {
                break;
            }
        }
        Ok(())
    }

    fn still_stands(&mut self, proof: &Proof, weakened: Place, deadline: &Deadline) -> Asked<bool> {
        let mut due: IndexMap<Term, Clause<Term>> = IndexMap::new();
        for duty in
            self.duties(proof).into_iter().filter(|duty| duty.uses.iter().any(|used| used.1.of == weakened))
        {
            let head = duty.head;
            due.entry(duty.body)
                .and_modify(|same| same.head = self.terms.and([same.head, head]))
                .or_insert(duty);
        }
        let knowledge = Knowledge { terms: self.terms, sites: &self.sites, facts: &proof.facts };
        for duty in due.values() {
            if !self.oracle.refutes_readily(knowledge.violation(duty), deadline)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn annotations(&self, proof: &Proof) -> Annotations {
        let mut annotations = Annotations::default();
        for place in self.sites.keys() {
            let known = self.known(*place).iter();
            let facts = known.filter(|fact| proof.facts.get(place).is_some_and(|facts| facts.contains(fact)));
            for fact in merged(self.terms, &facts.copied().collect::<Vec<_>>()) {
                place.formulas(&mut annotations).push(without_clashes(self.terms, fact));
            }
        }
        for site in self.loops().iter().filter(|site| self.sites.contains_key(&Place::Invariant(site.lp.id)))
        {
            let mut claims = site.lp.contract.pre.iter().chain(&site.lp.contract.post);
            if claims.any(|claim| claim.origin == Origin::Derived)
                && Place::Invariant(site.lp.id).formulas(&mut annotations).is_empty()
            {
                Place::Invariant(site.lp.id).formulas(&mut annotations).push(Term::TRUE);
            }
        }
        let counts = |cycle: Cycle| {
            let mut descents = self.clauses.descents.iter().filter(|descent| descent.head.from.of == cycle);
            descents.any(|descent| descent.owner.is_none_or(|id| proof.procedures.contains(&id)))
        };
        for (&cycle, measure) in &self.measures {
            if counts(cycle) && self.guessed_measure(cycle).as_ref() != Some(measure) {
                cycle.set_measure(&mut annotations, measure.clone());
            }
        }
        annotations
    }

    /// The measure that `cycle` has without annotations, over its slots.
    pub fn guessed_measure(&self, cycle: Cycle) -> Option<Vec<Term>> {
        let contract = match cycle {
            Cycle::Loop(id) => &self.loops().iter().find(|site| site.lp.id == id)?.lp.contract,
            Cycle::Procedure(id) => &self.programs.procedure(id).contract,
        };
        let site = &self.clauses.measures[&cycle].0;
        contract.measure.terms.iter().map(|&term| site.normalise(self.terms, term)).collect()
    }
}
