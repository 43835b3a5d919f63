//! What is conjectured at one place, and how that gives way to a state in which it is false.

use indexmap::IndexSet;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::oracle::Difficulty;
use crate::logic::{Kind, Op, Term, Terms};

/// The values of some terms in one state. Truth is 1, and a bit-vector is unsigned.
#[derive(Clone, Debug, Default)]
pub struct Point(FxHashMap<Term, i128>);

/// A family of formulas that conjectures its strongest member that fits all the states it has been shown.
pub trait Domain {
    /// The terms whose values `admit` reads.
    fn probes(&self) -> Vec<Term>;
    fn claims(&self, terms: &Terms) -> Vec<Term>;
    /// Weakens the claims until they hold at `point`, and says whether that took anything. This can
    /// happen only finitely often.
    fn admit(&mut self, point: &Point) -> bool;
}

#[derive(Default)]
pub struct Hypothesis {
    /// Each with its claims.
    domains: Vec<(Box<dyn Domain>, Vec<Term>)>,
    /// Candidates that a solver decides readily, and those that it may have to be asked about one by one.
    easy: IndexSet<Term>,
    hard: IndexSet<Term>,
}

impl Point {
    /// Larger values count as unknown, so that sums and products of a few cannot overflow.
    const MOST_BITS: u32 = 72;

    pub fn set(&mut self, term: Term, value: i128) {
        if value.unsigned_abs() >> Self::MOST_BITS == 0 {
            self.0.insert(term, value);
        }
    }

    pub fn number(&self, term: Term) -> Option<i128> {
        self.0.get(&term).copied()
    }

    pub fn truth(&self, term: Term) -> Option<bool> {
        if term == Term::TRUE { Some(true) } else { self.number(term).map(|value| value != 0) }
    }

    /// From a solver's `values` for `probes`.
    pub fn read(terms: &Terms, probes: &[Term], values: &[Option<Term>]) -> Point {
        let mut point = Point::default();
        for (&probe, value) in probes.iter().zip(values) {
            if let Some(value) = value.and_then(|value| literal(terms, value)) {
                point.set(probe, value);
            }
        }
        point
    }
}

pub fn literal(terms: &Terms, term: Term) -> Option<i128> {
    match (terms.kind(term), terms.args(term)) {
        (Kind::Bool(value), _) => Some((*value).into()),
        (Kind::Int(value), _) => value.to_i128(),
        (Kind::BitVec(value), _) => value.to_i128(),
        (Kind::Op(Op::Neg, _), &[inner]) => terms.as_int(inner)?.to_i128()?.checked_neg(),
        _ => None,
    }
}

impl Hypothesis {
    pub fn add_domain(&mut self, terms: &Terms, domain: impl Domain + 'static) {
        let claims = domain.claims(terms);
        self.domains.push((Box::new(domain), claims));
    }

    pub fn add_candidate(&mut self, terms: &Terms, candidate: Term) {
        if candidate != Term::TRUE {
            let is_easy = Difficulty::of(terms, [candidate]).is_easy();
            if is_easy { &mut self.easy } else { &mut self.hard }.insert(candidate);
        }
    }

    pub fn easy_claims(&self) -> impl Iterator<Item = Term> {
        self.domains.iter().flat_map(|(_, claims)| claims).chain(&self.easy).copied()
    }

    pub fn hard_claims(&self) -> impl Iterator<Item = Term> {
        self.hard.iter().copied()
    }

    pub fn claims(&self) -> impl Iterator<Item = Term> {
        self.easy_claims().chain(self.hard_claims())
    }

    pub fn probes(&self, terms: &Terms) -> Vec<Term> {
        let of_domains = self.domains.iter().flat_map(|(domain, _)| domain.probes());
        let candidates = self.easy.iter().chain(&self.hard).copied().filter(|&one| !terms.has_binder(one));
        of_domains.chain(candidates).collect::<IndexSet<_>>().into_iter().collect()
    }

    /// Gives up whatever is false at `point`, and says whether there was any.
    pub fn admit(&mut self, terms: &Terms, point: &Point) -> bool {
        let before = self.easy.len() + self.hard.len();
        self.easy.retain(|&candidate| point.truth(candidate) != Some(false));
        self.hard.retain(|&candidate| point.truth(candidate) != Some(false));
        let mut changed = before != self.easy.len() + self.hard.len();
        for (domain, claims) in &mut self.domains {
            if domain.admit(point) {
                *claims = domain.claims(terms);
                changed = true;
            }
        }
        changed
    }

    /// From now on each claim stands or falls alone.
    pub fn separate(&mut self) {
        self.hard = self.claims().collect();
        self.domains.clear();
        self.easy.clear();
    }

    pub fn abandon(&mut self, hard_claim: Term) {
        self.hard.shift_remove(&hard_claim);
    }
}
