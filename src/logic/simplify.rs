//! Constructors for generated terms, which fold what is trivial. Each rule is an equivalence.
//!
//! They take well-sorted arguments; text from a user goes through `signature` instead.

use num_bigint::BigInt;
use num_traits::{Euclid, Signed, Zero};

use super::term::Arguments;
use super::{Binder, Fun, Kind, Op, Term, Terms, Var};

/// Repeated squaring doubles a numeral's length, so folding stops here.
const LONGEST_FOLDED_BITS: u64 = 512;

impl Terms {
    /// `op` applied to `arguments`, folded. For operators without indices.
    pub fn apply(&self, op: Op, arguments: &[Term]) -> Term {
        self.fold(op, arguments).unwrap_or_else(|| self.unfolded(op, arguments))
    }

    pub fn call(&self, fun: Fun, arguments: &[Term]) -> Term {
        self.try_call(fun, arguments, None).expect("generated terms are well-sorted")
    }

    /// `term` with other arguments of the same sorts, folded.
    pub fn rebuild(&self, term: Term, arguments: &[Term]) -> Term {
        let folded = match (self.kind(term), arguments) {
            (Kind::Op(op, _), _) => self.fold(*op, arguments),
            (Kind::Bind(Binder::Forall | Binder::Exists), [.., body @ (Term::TRUE | Term::FALSE)]) => {
                Some(*body)
            }
            (Kind::ValueOf(var), [value]) => Some(self.value_of(*var, *value)),
            _ => None,
        };
        folded.unwrap_or_else(|| self.with_args(term, arguments))
    }

    pub fn not(&self, term: Term) -> Term {
        self.apply(Op::Not, &[term])
    }

    pub fn and(&self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Op::And, terms)
    }

    pub fn or(&self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Op::Or, terms)
    }

    pub fn implies(&self, premise: Term, conclusion: Term) -> Term {
        self.apply(Op::Implies, &[premise, conclusion])
    }

    pub fn eq(&self, left: Term, right: Term) -> Term {
        self.apply(Op::Eq, &[left, right])
    }

    pub fn ite(&self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.apply(Op::Ite, &[condition, then, otherwise])
    }

    pub fn forall(&self, vars: &[Var], body: Term) -> Term {
        self.quantify(Binder::Forall, vars, body)
    }

    pub fn exists(&self, vars: &[Var], body: Term) -> Term {
        self.quantify(Binder::Exists, vars, body)
    }

    /// No sort is empty, so a quantifier over a truth value is that value.
    fn quantify(&self, binder: Binder, vars: &[Var], body: Term) -> Term {
        if vars.is_empty() || matches!(body, Term::TRUE | Term::FALSE) {
            return body;
        }
        self.bind(binder, vars, body)
    }

    fn unfolded(&self, op: Op, arguments: &[Term]) -> Term {
        self.try_apply(op, [0; 2], arguments).expect("generated terms are well-sorted")
    }

    fn junction(&self, op: Op, terms: impl IntoIterator<Item = Term>) -> Term {
        let (neutral, decisive) = (Term::from(op == Op::And), Term::from(op != Op::And));
        let mut kept: Arguments = terms.into_iter().filter(|&term| term != neutral).collect();
        kept.dedup();
        match kept[..] {
            _ if kept.contains(&decisive) => decisive,
            [] => neutral,
            [only] => only,
            _ => self.unfolded(op, &kept),
        }
    }

    fn fold(&self, op: Op, arguments: &[Term]) -> Option<Term> {
        match (op, arguments) {
            (Op::And | Op::Or, _) => Some(self.junction(op, arguments.iter().copied())),
            (Op::Not, &[Term::TRUE]) => Some(Term::FALSE),
            (Op::Not, &[Term::FALSE]) => Some(Term::TRUE),
            (Op::Not, &[term]) => match self.as_op(term) {
                Some((Op::Not, &[inner])) => Some(inner),
                _ => None,
            },
            (Op::Implies, &[Term::TRUE, conclusion]) => Some(conclusion),
            (Op::Implies, &[Term::FALSE, _] | &[_, Term::TRUE]) => Some(Term::TRUE),
            (Op::Implies, &[premise, Term::FALSE]) => Some(self.not(premise)),
            (Op::Implies | Op::Eq, &[left, right]) if left == right => Some(Term::TRUE),
            (Op::Distinct, &[left, right]) if left == right => Some(Term::FALSE),
            (Op::Ite, &[Term::TRUE, chosen, _] | &[Term::FALSE, _, chosen]) => Some(chosen),
            (Op::Ite, &[_, then, otherwise]) if then == otherwise => Some(then),
            _ => self.fold_numerals(op, arguments),
        }
    }

    fn fold_numerals(&self, op: Op, arguments: &[Term]) -> Option<Term> {
        let numeral = |term| self.as_int(term).filter(|value| value.bits() <= LONGEST_FOLDED_BITS);
        match *arguments {
            [only] if op == Op::Neg => Some(self.int(-numeral(only)?)),
            [only] if op == Op::Abs => Some(self.int(numeral(only)?.abs())),
            [left, right] => self.fold_pair(op, numeral(left)?, numeral(right)?),
            _ => None,
        }
    }

    fn fold_pair(&self, op: Op, left: &BigInt, right: &BigInt) -> Option<Term> {
        Some(match op {
            Op::Add => self.int(left + right),
            Op::Sub => self.int(left - right),
            Op::Mul => self.int(left * right),
            // SMT-LIB leaves division by zero open, and its remainder is never negative.
            Op::Div if !right.is_zero() => self.int(left.div_euclid(right)),
            Op::Mod if !right.is_zero() => self.int(left.rem_euclid(right)),
            Op::Eq => (left == right).into(),
            Op::Distinct => (left != right).into(),
            Op::Le => (left <= right).into(),
            Op::Lt => (left < right).into(),
            Op::Ge => (left >= right).into(),
            Op::Gt => (left > right).into(),
            _ => return None,
        })
    }
}
