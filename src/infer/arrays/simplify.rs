//! Simplifies terms under facts, down to decision trees whose tests are atoms and whose leaves have no `ite`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::algebra::{Algebra, Bound};
use super::facts::Facts;
use crate::logic::{Binder, Kind, Op, Sort, Term};
use crate::syntax::deep;

/// `value` applies where all `conditions` hold.
pub struct Case {
    pub conditions: Vec<Term>,
    pub value: Term,
}

struct Reduction<'a> {
    algebra: &'a Algebra<'a>,
    facts: &'a Facts,
    done: FxHashMap<Term, Term>,
}

impl Algebra<'_> {
    /// Reads through stores and lambdas, multiplies out, closes sums, and decides what `facts` settle.
    pub fn reduce(&self, term: Term, facts: &Facts) -> Term {
        Reduction { algebra: self, facts, done: FxHashMap::default() }.reduce(term)
    }

    pub fn normal(&self, term: Term) -> Term {
        self.reduce(term, &Facts::default())
    }

    pub fn simplify(&self, term: Term, facts: &Facts) -> Term {
        let term = self.reduce(term, facts);
        let Some(&test) = self.tests(term).first().filter(|_| self.may_split()) else { return term };
        let [(then, holds), (otherwise, fails)] = [test, self.terms.not(test)].map(|literal| {
            let mut facts = facts.clone();
            self.assume_literal(&mut facts, literal);
            (deep(|| self.simplify(term, &facts)), facts)
        });
        if then == otherwise || self.agree_at_border(test, [then, otherwise], &holds) {
            otherwise
        } else if self.agree_at_border(test, [then, otherwise], &fails) {
            then
        } else {
            self.terms.ite(test, then, otherwise)
        }
    }

    /// Whether `facts` leave just one value on their side of `test`, at which both trees are the same.
    fn agree_at_border(&self, test: Term, trees: [Term; 2], facts: &Facts) -> bool {
        let Some((op, left)) = self.as_comparison(test) else { return false };
        let side = if facts.literals.last() == Some(&test) { left } else { self.plus(left, 1) };
        let zero = self.terms.int(0);
        if op == Op::Eq && side != left || !self.proves(facts, self.terms.eq(side, zero)) {
            return false;
        }
        let solved = |atom| Some((atom, self.solve_for(atom, side, zero)?));
        let Some(pinned) = self.polynomial(side).atoms().into_iter().find_map(solved) else { return false };
        let [one, other] = trees.map(|tree| self.simplify(self.replace(tree, &[pinned]), facts));
        one == other
    }

    /// The atoms without `ite` that the conditions in the reduced `term` are made of.
    pub fn tests(&self, term: Term) -> Vec<Term> {
        let condition = |&part: &Term| match self.terms.as_op(part) {
            Some((Op::Ite, arguments)) => Some(arguments[0]),
            _ => None,
        };
        let mut pending: Vec<Term> = self.open_parts(term).iter().rev().filter_map(condition).collect();
        let (mut tests, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(formula) = pending.pop() {
            match self.terms.as_op(formula) {
                _ if !seen.insert(formula) => {}
                Some((Op::And | Op::Or | Op::Not, parts)) => pending.extend(parts.iter().rev()),
                _ if self.open_parts(formula).iter().any(|part| condition(part).is_some()) => {}
                _ => tests.push(formula),
            }
        }
        tests
    }

    /// The leaves of the tree for `term`. No condition of a case follows from its others.
    pub fn cases(&self, term: Term, facts: &Facts) -> Vec<Case> {
        let mut cases = Vec::new();
        self.collect_cases(Case { conditions: Vec::new(), value: self.simplify(term, facts) }, &mut cases);
        for Case { conditions, .. } in &mut cases {
            for position in (0..conditions.len()).rev() {
                let condition = conditions.remove(position);
                if !self.proves(&self.assuming(facts, self.terms.and(conditions.clone())), condition) {
                    conditions.insert(position, condition);
                }
            }
        }
        cases
    }

    fn collect_cases(&self, case: Case, cases: &mut Vec<Case>) {
        let Some((Op::Ite, &[test, then, otherwise])) = self.terms.as_op(case.value) else {
            return cases.push(case);
        };
        for (literal, value) in [(test, then), (self.terms.not(test), otherwise)] {
            let conditions = [&case.conditions[..], &[literal]].concat();
            if self.may_split() {
                deep(|| self.collect_cases(Case { conditions, value }, cases));
            }
        }
    }

    /// The one value that `condition` leaves `atom`, if it is always whole.
    pub fn pinned(&self, atom: Term, condition: Term) -> Option<Term> {
        match self.bound_on(atom, condition) {
            Bound::At { value, exists: Term::TRUE } => Some(value),
            _ => None,
        }
    }
}

impl Reduction<'_> {
    fn reduce(&mut self, term: Term) -> Term {
        let terms = self.algebra.terms;
        if terms.args(term).is_empty() && terms.sort(term) != Sort::BOOL {
            return term;
        }
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let result = deep(|| self.compound(term));
        self.done.insert(term, result);
        result
    }

    fn compound(&mut self, term: Term) -> Term {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        match (terms.kind(term), terms.args(term)) {
            (Kind::ValueOf(_) | Kind::Annotated(_), [inner, ..]) => self.reduce(*inner),
            (Kind::Bind(_) | Kind::Let, _) => algebra.decide(term, self.facts),
            (Kind::Op(Op::Ite, _), &[condition, then, otherwise]) => match self.reduce(condition) {
                Term::TRUE => self.reduce(then),
                Term::FALSE => self.reduce(otherwise),
                condition => terms.ite(condition, self.reduce(then), self.reduce(otherwise)),
            },
            (Kind::Op(Op::Implies, _), [premises @ .., conclusion]) => {
                self.reduce(terms.or(premises.iter().map(|&premise| terms.not(premise)).chain([*conclusion])))
            }
            (_, arguments) => {
                let arguments: Vec<Term> = arguments.iter().map(|&part| self.reduce(part)).collect();
                self.application(terms.rebuild(term, &arguments))
            }
        }
    }

    /// The arguments of `term` are reduced.
    fn application(&mut self, term: Term) -> Term {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let is_integer = |&part: &Term| terms.sort(part) == Sort::INT;
        match terms.as_op(term) {
            Some((Op::Select, &[array, index])) => self.read(array, index),
            Some((Op::Mod, &[_, divisor])) if divisor == terms.int(1) => terms.int(0),
            Some((Op::Distinct, &[left, right])) => self.reduce(terms.not(terms.eq(left, right))),
            Some((op @ (Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt), sides))
                if sides.iter().all(is_integer) =>
            {
                terms.and(sides.windows(2).map(|pair| self.comparison(op, pair[0], pair[1])))
            }
            Some((Op::Add | Op::Sub | Op::Neg | Op::Mul, _)) if is_integer(&term) => {
                algebra.term(&algebra.polynomial(term))
            }
            _ if algebra.as_quotient(term).is_some() => algebra.term(&algebra.polynomial(term)),
            _ if terms.sort(term) == Sort::BOOL => algebra.decide(term, self.facts),
            _ => match algebra.as_sum(term).and_then(|sum| algebra.close_sum(&sum, self.facts)) {
                Some(closed) if closed != term => self.reduce(closed),
                _ => term,
            },
        }
    }

    fn comparison(&self, op: Op, left: Term, right: Term) -> Term {
        let algebra = self.algebra;
        let atom = match op {
            Op::Le => algebra.at_most(left, right),
            Op::Lt => algebra.below(left, right),
            Op::Ge => algebra.at_most(right, left),
            Op::Gt => algebra.below(right, left),
            _ => algebra.against_zero(Op::Eq, &algebra.difference(left, right)),
        };
        algebra.decide(atom, self.facts)
    }

    fn read(&mut self, array: Term, index: Term) -> Term {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let select = |array| terms.apply(Op::Select, &[array, index]);
        let value = match (terms.kind(array), terms.args(array)) {
            (Kind::Op(Op::Store, _), &[rest, place, value]) => {
                terms.ite(terms.eq(index, place), value, select(rest))
            }
            (Kind::Op(Op::Ite, _), &[test, then, otherwise]) => {
                terms.ite(test, select(then), select(otherwise))
            }
            (Kind::Op(Op::ConstArray, _), &[value]) => value,
            (Kind::Bind(Binder::Lambda), &[var, body]) => algebra.replace(body, &[(var, index)]),
            _ => return algebra.decide(select(array), self.facts),
        };
        self.reduce(value)
    }
}
