//! What the program's own formulas and numbers suggest for one place.

use indexmap::IndexSet;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use super::clauses::{Clause, Use};
use super::hypothesis::literal;
use super::inference::Inference;
use super::liveness::own_terms;
use super::oracle::Difficulty;
use super::polynomial::Polynomial;
use super::sites::{Place, Site, slot_parts};
use super::tidy::{as_comparison, atoms, conjuncts, size, tidy};
use crate::logic::{Kind, Op, Sort, Term, Terms};
use crate::program::{CheckKind, Loop, Stmt, StmtKind};

/// No more than this many of each kind are kept, the nearest first.
const MOST: usize = 60;
const LARGEST: usize = 120;

/// All terms are over the slots of the place.
#[derive(Default)]
pub struct Clues {
    /// Formulas that might be invariants as they stand.
    pub formulas: IndexSet<Term>,
    pub atoms: IndexSet<Term>,
    /// Atoms on which it may depend what holds.
    pub conditions: IndexSet<Term>,
    /// Integer terms that arithmetic cannot look into, such as array elements and applications of functions.
    pub opaque: IndexSet<Term>,
    /// Variables with their values before the loop, where these do not vary.
    pub arrival: Vec<(Term, Term)>,
    /// Variables with what the body adds to them, where that does not vary.
    pub steps: IndexSet<(Term, Term)>,
}

/// The numerals of a program, by what they are used for.
#[derive(Default)]
pub struct Numbers {
    pub constants: Vec<i128>,
    pub steps: Vec<i128>,
    /// A multiple of the divisors, steps and factors.
    pub modulus: i128,
}

type Substitution = Vec<(Term, Term)>;

struct Collector<'a, 'b> {
    inference: &'a Inference<'b>,
    terms: &'a Terms,
    place: Place,
    site: &'a Site,
    clues: Clues,
    /// Ways to turn what is due in the end into what may hold on the way.
    generalisations: Vec<Substitution>,
}

impl Clues {
    pub fn at(inference: &Inference, place: Place) -> Clues {
        Clues::within(inference, place, &inference.sites[&place])
    }

    /// For a `site` that has the same slots as `place`, where no annotation need be allowed.
    pub fn within(inference: &Inference, place: Place, site: &Site) -> Clues {
        let terms = inference.terms;
        let mut collector =
            Collector { inference, terms, place, site, clues: Clues::default(), generalisations: Vec::new() };
        let own = inference
            .loops()
            .iter()
            .find(|one| place == Place::Invariant(one.lp.id) || place == Place::Summary(one.lp.id));
        if let Some(own) = own {
            collector.own_loop(&own.lp);
        }
        let body = place.procedure().and_then(|id| inference.programs.procedure(id).body.as_ref());
        body.iter().flat_map(|body| body.descendants()).for_each(|statement| collector.statement(statement));
        inference.clauses.goals.iter().take(MOST).for_each(|goal| collector.goal(goal));
        inference.survey.claims.iter().for_each(|&claim| collector.claim(claim));
        inference.survey.statements().for_each(|statement| collector.statement(statement));
        collector.generalise();
        own.iter().for_each(|own| collector.quotients(own.lp.guard));
        collector.clues
    }
}

impl Collector<'_, '_> {
    fn own_loop(&mut self, lp: &Loop) {
        self.condition(lp.guard);
        let given = if self.place == Place::Invariant(lp.id) { &lp.contract.pre } else { &lp.contract.post };
        given.iter().for_each(|claim| self.claim(claim.term));
        lp.body.descendants().for_each(|statement| self.statement(statement));
        lp.body.descendants().for_each(|statement| self.steps(statement));
        self.replace_bounds(lp.guard);
        let place = self.place;
        for rule in self.inference.clauses.rules.iter().filter(|rule| rule.head.of == place) {
            if rule.check.kind == CheckKind::LoopPreconditionEntry {
                self.arrival(lp.guard, &rule.head.arguments);
            }
            // The conditions of the body, as they read at its head.
            for (_, used) in rule.uses.iter().filter(|(_, used)| used.of == place) {
                for atom in atoms(self.terms, rule.head.arguments.iter().copied()).into_iter().take(MOST) {
                    self.condition(self.seen_from(used, atom));
                }
            }
        }
    }

    fn normal(&self, term: Term) -> Option<Term> {
        let normal =
            self.site.normalise(self.terms, term).filter(|&normal| size(self.terms, normal) <= LARGEST)?;
        Some(if self.terms.sort(normal) == Sort::BOOL { tidy(self.terms, normal) } else { normal })
    }

    fn statement(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::If(condition, ..) => self.condition(*condition),
            StmtKind::Assert(_, claim) => self.claim(claim.term),
            StmtKind::Spec(spec) => self.claim(spec.post),
            StmtKind::While(lp) => {
                self.mention(lp.guard);
                lp.contract.pre.iter().for_each(|claim| self.claim(claim.term));
            }
            StmtKind::Assign(pairs) => {
                for &(var, value) in pairs {
                    self.condition(value);
                    let is_update = self.terms.free_vars([value]).contains(&var);
                    if !is_update && self.terms.sort(value) == self.terms.var_sort(var) {
                        self.claim(self.terms.eq(var.term(), value));
                    }
                }
            }
            _ => own_terms(statement).into_iter().for_each(|term| self.condition(term)),
        }
    }

    fn steps(&mut self, statement: &Stmt) {
        let StmtKind::Assign(pairs) = &statement.kind else { return };
        for &(var, value) in pairs {
            let step = match self.terms.as_op(value) {
                Some((Op::Add | Op::BvAdd, &[one, step] | &[step, one])) if one == var.term() => step,
                Some((Op::Sub, &[one, step])) if one == var.term() => self.terms.apply(Op::Neg, &[step]),
                Some((Op::BvSub, &[one, step])) if one == var.term() => self.terms.apply(Op::BvNeg, &[step]),
                _ => continue,
            };
            let fits = |step: &Term| {
                !self.site.varies(self.terms, *step) && self.terms.sort(*step) == self.terms.var_sort(var)
            };
            self.clues.steps.extend(self.normal(step).filter(fits).map(|step| (var.term(), step)));
        }
    }

    fn claim(&mut self, claim: Term) {
        for conjunct in conjuncts(self.terms, self.site.normalise(self.terms, claim).unwrap_or(claim)) {
            let Some(normal) = self.normal(conjunct) else {
                self.mention(conjunct);
                continue;
            };
            keep(&mut self.clues.formulas, normal);
            self.mention(normal);
            if matches!(self.terms.as_op(normal), Some((Op::Or | Op::Implies | Op::Ite, _))) {
                self.condition(normal);
            }
        }
    }

    fn mention(&mut self, term: Term) -> Vec<Term> {
        let atoms: Vec<Term> =
            atoms(self.terms, [term]).into_iter().filter_map(|atom| self.normal(atom)).collect();
        for &atom in &atoms {
            keep(&mut self.clues.atoms, atom);
            let parts =
                as_comparison(self.terms, atom).map(|(polynomial, _)| polynomial.atoms()).unwrap_or_default();
            let is_opaque = |part: &Term| {
                matches!(self.terms.kind(*part), Kind::Fun(_) | Kind::Op(Op::Select | Op::Library(_), _))
            };
            parts.into_iter().filter(is_opaque).for_each(|part| keep(&mut self.clues.opaque, part));
        }
        atoms
    }

    /// In a postcondition, a branch's condition is about the first state.
    fn condition(&mut self, term: Term) {
        let is_relation = matches!(self.place, Place::Summary(_) | Place::Postcondition(_));
        for atom in self.mention(term) {
            let earlier = self.normal(self.terms.old(atom)).filter(|_| is_relation);
            keep(&mut self.clues.conditions, earlier.unwrap_or(atom));
        }
    }

    /// An evaluated term, with slots for the arguments of `used`.
    fn seen_from(&self, used: &Use<Place>, term: Term) -> Term {
        let pairs = used.arguments.iter().copied().zip(self.site.slots.iter().copied());
        let pairs: Substitution =
            pairs.filter(|&(argument, _)| literal(self.terms, argument).is_none()).rev().collect();
        self.terms.substitute(term, pairs)
    }

    /// Whether the loop has run yet, and whether it will run at all.
    fn arrival(&mut self, guard: Term, arguments: &[Term]) {
        let pairs = arguments.iter().copied().zip(self.site.slots.iter().copied());
        let (changing, mut fixed): (Substitution, Substitution) =
            pairs.partition(|pair| self.site.varying.contains(&pair.1));
        fixed.retain(|pair| literal(self.terms, pair.0).is_none());
        fixed.reverse();
        let mut first = Substitution::new();
        for (argument, slot) in changing.into_iter().filter(|pair| self.site.relevant.contains(&pair.1)) {
            let value = self.normal(self.terms.substitute(argument, fixed.iter().copied()));
            first.extend(
                value.filter(|&value| !self.site.varies(self.terms, value)).map(|value| (slot, value)),
            );
        }
        let entered = self.terms.substitute(guard, first.iter().copied());
        if !self.site.varies(self.terms, entered) {
            self.condition(entered);
        }
        for &(slot, value) in &first {
            self.claim(self.terms.eq(slot, value));
            if self.terms.subterms([guard]).any(|part| part == slot) || first.len() <= 2 {
                self.condition(self.terms.eq(slot, value));
            }
        }
        self.clues.arrival.extend(&first);
        let copies = first.into_iter().filter(|pair| slot_parts(self.terms, pair.1).is_some());
        self.generalisations.push(copies.map(|(slot, value)| (value, slot)).collect());
    }

    /// What `goal` demands of the state at this place, as far as it can be said there.
    fn goal(&mut self, goal: &Clause<Term>) {
        let (terms, place) = (self.terms, self.place);
        for (application, used) in goal.uses.iter().filter(|(_, used)| used.of == place) {
            let all = conjuncts(terms, goal.body);
            let holding = all.iter().filter(|&&fact| !matches!(terms.as_op(fact), Some((Op::Implies, _))));
            let holding: Substitution = holding.map(|&fact| (fact, Term::TRUE)).collect();
            let later = all
                .iter()
                .skip_while(|&&fact| fact != *application && terms.args(fact).last() != Some(application));
            let unguarded = later.skip(1).take(MOST).map(|&fact| match terms.as_op(fact) {
                Some((Op::Implies, &[guard, fact])) => {
                    terms.implies(terms.substitute(guard, holding.iter().copied()), fact)
                }
                _ => fact,
            });
            let premises: Vec<Term> =
                unguarded.filter_map(|fact| self.normal(self.seen_from(used, fact))).collect();
            premises.iter().for_each(|&premise| self.condition(premise));
            let due = self.seen_from(used, goal.head);
            self.claim(due);
            if let Some(due) = self.normal(due) {
                for skipped in 0..premises.len().min(2) {
                    self.claim(terms.implies(terms.and(premises[skipped..].iter().copied()), due));
                }
            }
        }
    }

    /// For a guard `i < n`, what is due of `n` in the end may hold of `i` on the way.
    fn replace_bounds(&mut self, guard: Term) {
        for atom in self.mention(guard) {
            let Some((polynomial, _)) = as_comparison(self.terms, atom) else { continue };
            let [one, other] = polynomial.atoms().into_iter().collect::<Vec<_>>()[..] else { continue };
            for (counter, bound) in [(one, other), (other, one)] {
                if self.site.varying.contains(&counter) && !self.site.varies(self.terms, bound) {
                    let shifted = |offset: i32| {
                        (&Polynomial::atom(counter) + &Polynomial::int(offset)).to_term(self.terms)
                    };
                    self.generalisations.extend([0, -1, 1].map(|offset| vec![(bound, shifted(offset))]));
                }
            }
        }
    }

    /// A solver is told what a remainder is only by way of the quotient, which some variable may end as.
    fn quotients(&mut self, guard: Term) {
        let (terms, site) = (self.terms, self.site);
        let quotient = |part| match terms.as_op(part)? {
            (Op::Div | Op::Mod, &[dividend, divisor]) if terms.as_int(divisor).is_none() => {
                Some(terms.apply(Op::Div, &[dividend, divisor]))
            }
            _ => None,
        };
        let quotients: IndexSet<Term> =
            terms.subterms(self.clues.atoms.iter().copied()).filter_map(quotient).collect();
        let counters = site
            .relevant
            .iter()
            .filter(|&slot| site.varying.contains(slot) && terms.sort(*slot) == Sort::INT);
        for &counter in counters {
            for &quotient in quotients.iter().take(4) {
                self.clues
                    .formulas
                    .extend(self.normal(terms.implies(terms.not(guard), terms.eq(counter, quotient))));
            }
        }
    }

    fn generalise(&mut self) {
        let terms = self.terms;
        let current =
            |&slot: &Term| Some((slot, slot_parts(terms, slot).filter(|parts| parts.1 > 0)?.0.term()));
        self.generalisations.push(self.site.slots.iter().filter_map(current).collect());
        let is_linear = |formula: &Term| !terms.is_hard(*formula);
        let formulas: Vec<Term> =
            self.clues.formulas.iter().copied().filter(|formula| !is_linear(formula)).collect();
        let applications =
            terms.subterms(formulas.iter().copied()).filter(|&part| matches!(terms.kind(part), Kind::Fun(_)));
        let applications: Vec<Term> = applications.filter_map(|part| self.normal(part)).take(MOST).collect();
        for substitution in std::mem::take(&mut self.generalisations).iter().filter(|one| !one.is_empty()) {
            let site = self.site;
            let variant = |term| {
                site.normalise(terms, terms.substitute(term, substitution.iter().copied())).unwrap_or(term)
            };
            let is_renaming = substitution.iter().all(|pair| slot_parts(terms, pair.1).is_some());
            self.clues.formulas.extend(formulas.iter().map(|&formula| tidy(terms, variant(formula))));
            for &application in
                applications.iter().filter(|&&application| variant(application) != application)
            {
                self.clues.formulas.insert(terms.eq(variant(application), application));
                if is_renaming && terms.sort(application) == Sort::INT {
                    keep(&mut self.clues.opaque, variant(application));
                }
            }
        }
    }
}

fn keep(kept: &mut IndexSet<Term>, term: Term) {
    if kept.len() < MOST && term != Term::TRUE && term != Term::FALSE {
        kept.insert(term);
    }
}

impl Numbers {
    const LARGEST_MODULUS: i128 = 1 << 24;
    const MOST_STEPS: usize = 4;

    pub fn of(inference: &Inference) -> Numbers {
        let terms = inference.terms;
        let small = |value: &num_bigint::BigInt| value.abs().to_i128().filter(|value| *value < 1 << 70);
        let written =
            inference.survey.statements().flat_map(own_terms).chain(inference.survey.claims.iter().copied());
        let (mut constants, mut steps, mut divisors) = (IndexSet::new(), IndexSet::new(), Vec::new());
        for part in terms.subterms_with_definitions(written.chain(inference.problem.axioms.iter().copied())) {
            let Some((op, parts)) = terms.as_op(part) else { continue };
            let numerals = parts.iter().filter_map(|&part| small(terms.as_int(part)?));
            match op {
                Op::Mod | Op::Div => divisors.extend(numerals),
                Op::Add | Op::Sub | Op::Mul => steps.extend(numerals),
                _ => constants.extend(numerals),
            }
        }
        // Numerals that reach a guard through a variable are in place once the program has been executed.
        let bodies = inference.clauses.rules.iter().map(|rule| rule.body);
        for atom in atoms(terms, bodies.chain(inference.clauses.goals.iter().map(|goal| goal.head))) {
            constants.extend(
                terms
                    .args(atom)
                    .iter()
                    .filter(|_| terms.as_op(atom).is_some())
                    .filter_map(|&side| small(terms.as_int(side)?)),
            );
        }
        steps.retain(|step| !step.is_one() && *step != 0);
        let widen = |modulus: i128, factor: &i128| {
            let fits = *factor > 0
                && *factor <= Self::LARGEST_MODULUS
                && modulus.lcm(factor) <= Self::LARGEST_MODULUS;
            if fits { modulus.lcm(factor) } else { modulus }
        };
        Numbers {
            modulus: divisors
                .iter()
                .chain(steps.iter().filter(|_| inference.difficulty != Difficulty::Nonlinear))
                .fold(2, widen),
            constants: constants.into_iter().take(MOST).collect(),
            steps: steps.into_iter().take(Self::MOST_STEPS).collect(),
        }
    }
}
