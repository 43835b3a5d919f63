//! Weakens hypotheses until they are inductive together.
//!
//! A counterexample to a rule starts in a state that satisfies all hypotheses, so whatever is false in its
//! last state belongs to no inductive subset of them. For plain candidates this is Houdini.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::clauses::{Clause, Use};
use super::hypothesis::{Hypothesis, Point};
use super::inference::{Inference, Knowledge};
use super::instances::Instances;
use super::oracle::{Asked, Example, Oracle};
use super::schedule::{Progress, Technique};
use super::sites::{Place, Site};
use crate::logic::{Term, Terms};
use crate::solver::Deadline;

pub type Hypotheses = IndexMap<Place, Hypothesis>;

/// A source of hypotheses.
pub trait Guess {
    fn hypothesis(&self, inference: &mut Inference, place: Place) -> Hypothesis;
}

/// The technique of guessing at every place and keeping what is inductive.
pub struct Guessing<G> {
    guess: G,
    /// What was left when time ran out.
    suspended: Option<Hypotheses>,
}

impl<G> From<G> for Guessing<G> {
    fn from(guess: G) -> Self {
        Guessing { guess, suspended: None }
    }
}

impl<G: Guess> Technique for Guessing<G> {
    fn advance(&mut self, inference: &mut Inference, deadline: &Deadline) -> Asked<Progress> {
        let timeouts = inference.oracle.timeouts;
        let mut hypotheses = self.suspended.take().unwrap_or_else(|| {
            let overall = inference.deadline.clone();
            let places = inference.open_places().into_iter().take_while(|_| !overall.expired());
            places.map(|place| (place, self.guess.hypothesis(inference, place))).collect()
        });
        hypotheses.retain(|_, hypothesis| hypothesis.claims().next().is_some());

        if inference.establish(&mut hypotheses, deadline)? == 0 && deadline.expired() {
            self.suspended = Some(hypotheses);
        }
        Ok(if inference.oracle.timeouts > timeouts { Progress::Unfinished } else { Progress::Exhausted })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Holds,
    Weakened,
    Undecided,
}

impl Inference<'_> {
    /// Adds the largest inductive subset of `candidates` to what is known, and gives its size. They are
    /// source terms; one that cannot stand at its place is passed over.
    pub fn prune(&mut self, candidates: Vec<(Place, Term)>, deadline: &Deadline) -> Asked<usize> {
        let mut hypotheses = Hypotheses::new();
        self.propose(&mut hypotheses, candidates);
        self.establish(&mut hypotheses, deadline)
    }

    pub fn propose(&self, hypotheses: &mut Hypotheses, candidates: impl IntoIterator<Item = (Place, Term)>) {
        for (place, candidate) in candidates {
            let normal = self.sites.get(&place).and_then(|site| site.normalise(self.terms, candidate));
            if let Some(candidate) = normal.filter(|candidate| !self.known(place).contains(candidate)) {
                hypotheses.entry(place).or_default().add_candidate(self.terms, candidate);
            }
        }
    }

    /// Adds what remains of `hypotheses` to what is known, and gives the number of new facts. If time
    /// runs out there are none, and a later call can go on from there.
    pub fn establish(&mut self, hypotheses: &mut Hypotheses, deadline: &Deadline) -> Asked<usize> {
        let rules = &self.clauses.rules;
        let concerned: Vec<usize> =
            (0..rules.len()).filter(|&at| hypotheses.contains_key(&rules[at].head.of)).collect();
        let mut pending: BTreeSet<usize> = concerned.iter().copied().collect();
        let mut too_hard_at_once = BTreeSet::new();
        while let Some(at) = pending.pop_first() {
            let (rule, place) = (&rules[at], rules[at].head.of);
            let body = assuming(self.terms, &self.knowledge(), rule, hypotheses);
            let mut check = RuleCheck {
                terms: self.terms,
                oracle: &mut self.oracle,
                site: &self.sites[&place],
                arguments: &rule.head.arguments,
                body,
                hypothesis: &mut hypotheses[&place],
                deadline,
            };
            let mut verdict =
                if too_hard_at_once.contains(&at) { Verdict::Undecided } else { check.all()? };
            if verdict == Verdict::Undecided {
                too_hard_at_once.insert(at);
                verdict = check.in_parts()?;
            }
            if deadline.expired() {
                self.oracle.timeouts += 1;
                return Ok(0);
            }
            if verdict != Verdict::Holds {
                let depends = |other: &&usize| rules[**other].uses.iter().any(|(_, used)| used.of == place);
                pending.extend(concerned.iter().filter(depends).chain([&at]));
            }
        }
        Ok(hypotheses.iter().map(|(&place, hypothesis)| self.learn(place, hypothesis.claims())).sum())
    }
}

fn assuming(
    terms: &Terms,
    knowledge: &Knowledge,
    rule: &Clause<Use<Place>>,
    hypotheses: &Hypotheses,
) -> Term {
    knowledge.body_with(rule, |place| {
        let conjectured = hypotheses.get(&place).into_iter().flat_map(Hypothesis::claims);
        terms.and(knowledge.at(place).iter().copied().chain(conjectured))
    })
}

/// Checks the hypothesis at the head of one rule.
struct RuleCheck<'a, 'b> {
    terms: &'a Terms,
    oracle: &'a mut Oracle<'b>,
    site: &'a Site,
    arguments: &'a [Term],
    body: Term,
    hypothesis: &'a mut Hypothesis,
    deadline: &'a Deadline,
}

impl RuleCheck<'_, '_> {
    fn all(&mut self) -> Asked<Verdict> {
        self.jointly(self.terms.and(self.hypothesis.claims()))
    }

    fn in_parts(&mut self) -> Asked<Verdict> {
        let was_tried = self.hypothesis.hard_claims().next().is_none();
        let easy = self.terms.and(self.hypothesis.easy_claims());
        match if was_tried && easy != Term::TRUE { Verdict::Undecided } else { self.jointly(easy)? } {
            Verdict::Weakened => return Ok(Verdict::Weakened),
            Verdict::Undecided if self.deadline.expired() => return Ok(Verdict::Undecided),
            Verdict::Undecided => self.hypothesis.separate(),
            Verdict::Holds => {}
        }
        let mut verdict = Verdict::Holds;
        for claim in self.hypothesis.hard_claims().collect::<Vec<_>>() {
            if !self.oracle.refutes(self.violation(claim), self.deadline)? && !self.deadline.expired() {
                self.hypothesis.abandon(claim);
                verdict = Verdict::Weakened;
            }
        }
        Ok(verdict)
    }

    fn jointly(&mut self, claim: Term) -> Asked<Verdict> {
        let (terms, mut probes) = (self.terms, self.hypothesis.probes(self.terms));
        let quantified = self.hypothesis.hard_claims().filter(|_| terms.has_binder(claim));
        let Instances { stand_ins, links, .. } = Instances::of(terms, quantified);
        let asked: Vec<Term> = probes.iter().copied().chain(stand_ins.iter().map(|pair| pair.1)).collect();
        let asked = self.site.instantiate_all(terms, &asked, self.arguments);
        probes.extend(stand_ins.iter().map(|pair| pair.0));
        let claim = terms.implies(terms.and(links), terms.substitute(claim, stand_ins));
        Ok(match self.oracle.example(self.violation(claim), &asked, self.deadline)? {
            Example::None => Verdict::Holds,
            Example::Found(values)
                if self.hypothesis.admit(self.terms, &Point::read(self.terms, &probes, &values)) =>
            {
                Verdict::Weakened
            }
            Example::Found(_) | Example::Unknown => Verdict::Undecided,
        })
    }

    fn violation(&self, claim: Term) -> Term {
        self.terms.and([self.body, self.terms.not(self.site.instantiate(self.terms, claim, self.arguments))])
    }
}
