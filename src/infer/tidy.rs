//! Takes formulas apart, and writes equivalent ones in the way that a person would.

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::polynomial::{Polynomial, Rational};
use crate::logic::{Binder, Kind, Op, Sort, Term, Terms, VarKind};
use crate::syntax::deep;

/// Larger formulas are left as they are.
pub const LARGEST_READ: usize = 2000;

/// The size of `term` as it is written, or `LARGEST_READ` if that is less.
pub fn size(terms: &Terms, term: Term) -> usize {
    let (mut pending, mut size) = (vec![term], 0);
    while let Some(term) = pending.pop().filter(|_| size < LARGEST_READ) {
        pending.extend(terms.args(term));
        size += 1;
    }
    size
}

/// Formulas whose conjunction is `formula`.
pub fn conjuncts(terms: &Terms, formula: Term) -> Vec<Term> {
    let (mut pending, mut found, mut seen) = (vec![formula], Vec::new(), IndexSet::new());
    while let Some(part) = pending.pop() {
        match terms.as_op(part) {
            _ if part == Term::TRUE || !seen.insert(part) => {}
            Some((Op::And, parts)) => pending.extend(parts.iter().rev()),
            Some((Op::Implies, &[premise, conclusion]))
                if matches!(terms.as_op(conclusion), Some((Op::And, _))) =>
            {
                pending.extend(terms.args(conclusion).iter().rev().map(|&part| terms.implies(premise, part)));
            }
            _ => found.push(part),
        }
    }
    found
}

/// The Boolean subterms that are not made of others, outside of quantifiers.
pub fn atoms(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> IndexSet<Term> {
    let mut pending: Vec<Term> = roots.into_iter().collect();
    pending.reverse();
    let (mut found, mut seen) = (IndexSet::new(), IndexSet::new());
    while let Some(term) = pending.pop() {
        let parts = terms.args(term);
        if !seen.insert(term)
            || matches!(terms.kind(term), Kind::Bind(_) | Kind::Let | Kind::Old | Kind::Bool(_))
        {
            continue;
        }
        let joins_formulas = !matches!(terms.kind(term), Kind::Fun(_))
            && parts.first().is_some_and(|&part| terms.sort(part) == Sort::BOOL);
        if terms.sort(term) == Sort::BOOL && !joins_formulas {
            found.insert(term);
        }
        pending.extend(parts.iter().rev());
    }
    found
}

/// An integer comparison as `polynomial op 0`, where `op` is `Le`, `Eq` or `Distinct`.
pub fn as_comparison(terms: &Terms, atom: Term) -> Option<(Polynomial, Op)> {
    let (op, &[left, right]) = terms.as_op(atom)? else { return None };
    if terms.sort(left) != Sort::INT || terms.sort(right) != Sort::INT {
        return None;
    }
    let difference = &Polynomial::from_term(terms, left) - &Polynomial::from_term(terms, right);
    Some(match op {
        Op::Le | Op::Eq | Op::Distinct => (difference, op),
        Op::Lt => (&difference + &Polynomial::int(1), Op::Le),
        Op::Ge => (-&difference, Op::Le),
        Op::Gt => (&Polynomial::int(1) - &difference, Op::Le),
        _ => return None,
    })
}

/// `polynomial op 0`, for whole coefficients and the operators of [`as_comparison`].
pub fn comparison(terms: &Terms, polynomial: &Polynomial, op: Op) -> Term {
    let constant = polynomial.constant_part().to_integer();
    let sum = polynomial - &Polynomial::int(constant.clone());
    let divisor = sum.summands().fold(BigInt::zero(), |divisor, (value, _)| divisor.gcd(value.numer()));
    if divisor.is_zero() || op != Op::Le && !constant.is_multiple_of(&divisor) {
        return terms.apply(op, &[terms.int(constant), terms.int(0)]);
    }
    let (sum, constant) = (sum.primitive(), Integer::div_ceil(&constant, &divisor));
    let is_strict = op == Op::Le && constant.is_one();
    let (op, constant) = if is_strict { (Op::Lt, BigInt::zero()) } else { (op, constant) };
    if sum.summands().all(|(value, _)| value.is_positive()) {
        return terms.apply(op, &[sum.to_term(terms), terms.int(-constant)]);
    }
    if sum.summands().all(|(value, _)| value.is_negative()) {
        let mirrored = match op {
            Op::Le => Op::Ge,
            Op::Lt => Op::Gt,
            symmetric => symmetric,
        };
        return terms.apply(mirrored, &[(-&sum).to_term(terms), terms.int(constant)]);
    }
    let written = (&sum + &Polynomial::int(constant)).compare(terms, op);
    match terms.args(written) {
        &[left, right]
            if matches!(op, Op::Eq | Op::Distinct)
                && reading_order(terms, left) > reading_order(terms, right) =>
        {
            terms.apply(op, &[right, left])
        }
        _ => written,
    }
}

fn reading_order(terms: &Terms, side: Term) -> (usize, String) {
    let size = size(terms, side);
    (size, if size < LARGEST_READ { terms.text(side) } else { String::new() })
}

/// That `modulus` divides `polynomial`, whose coefficients are whole.
pub fn congruence(terms: &Terms, polynomial: &Polynomial, modulus: &BigInt) -> Term {
    let nearest_zero = |value: &Rational| {
        let residue = value.numer().mod_floor(modulus);
        Rational::from_integer(if &residue * 2 > *modulus { residue - modulus } else { residue })
    };
    let summands = polynomial.summands().filter(|(_, atoms)| !atoms.is_empty());
    let sum: Polynomial =
        summands.map(|(value, atoms)| Polynomial::monomial(nearest_zero(value), atoms)).sum();
    let remainder = (-polynomial.constant_part().to_integer()).mod_floor(modulus);
    terms.eq(terms.apply(Op::Mod, &[sum.to_term(terms), terms.int(modulus.clone())]), terms.int(remainder))
}

pub fn tidy(terms: &Terms, formula: Term) -> Term {
    if size(terms, formula) < LARGEST_READ { signed(terms, formula, true) } else { formula }
}

pub fn negated(terms: &Terms, formula: Term) -> Term {
    tidy(terms, terms.not(formula))
}

/// `formula` if it `holds`, else its negation, with negations moved inwards.
fn signed(terms: &Terms, formula: Term, holds: bool) -> Term {
    let part = |part: Term, holds: bool| deep(|| signed(terms, part, holds));
    if let Some((polynomial, op)) = as_comparison(terms, formula) {
        return match (op, holds) {
            (_, true) => comparison(terms, &polynomial, op),
            (Op::Le, false) => comparison(terms, &(&Polynomial::int(1) - &polynomial), op),
            (_, false) => comparison(terms, &polynomial, if op == Op::Eq { Op::Distinct } else { Op::Eq }),
        };
    }
    match (terms.kind(formula), terms.args(formula)) {
        (Kind::Op(Op::Not, _), &[inner]) => part(inner, !holds),
        (&Kind::Op(op @ (Op::And | Op::Or), _), parts) => {
            let op = if (op == Op::And) == holds { Op::And } else { Op::Or };
            junction(terms, op, parts.iter().map(|&one| part(one, holds)))
        }
        (Kind::Op(Op::Implies, _), &[premise, conclusion]) if holds => {
            terms.implies(part(premise, true), part(conclusion, true))
        }
        (Kind::Op(Op::Implies, _), &[premise, conclusion]) => {
            junction(terms, Op::And, [part(premise, true), part(conclusion, false)])
        }
        (&Kind::Bind(binder @ (Binder::Forall | Binder::Exists)), _) => {
            let Some((vars, _, body)) = terms.as_binding(formula) else { return formula };
            let body = part(body, holds);
            if (binder == Binder::Forall) == holds {
                terms.forall(&vars, body)
            } else {
                terms.exists(&vars, body)
            }
        }
        _ if holds => formula,
        _ => terms.not(formula),
    }
}

fn junction(terms: &Terms, op: Op, parts: impl IntoIterator<Item = Term>) -> Term {
    let flat = parts.into_iter().flat_map(|part| match terms.as_op(part) {
        Some((inner, parts)) if inner == op => parts.to_vec(),
        _ => vec![part],
    });
    terms.apply(op, &flat.collect::<IndexSet<_>>().into_iter().collect::<Vec<_>>())
}

/// An equivalent list in which opposite bounds are one equation, and equal premises are stated once.
pub fn merged(terms: &Terms, facts: &[Term]) -> Vec<Term> {
    let mut groups: indexmap::IndexMap<Term, Vec<Term>> = indexmap::IndexMap::new();
    for &fact in facts {
        match terms.as_op(fact) {
            Some((Op::Implies, &[premise, conclusion])) => {
                groups.entry(premise).or_default().push(conclusion)
            }
            _ => groups.entry(Term::TRUE).or_default().push(fact),
        }
    }
    let write = |(premise, conclusions): (Term, Vec<Term>)| {
        let conclusions = with_equations(terms, conclusions);
        if premise == Term::TRUE { conclusions } else { vec![terms.implies(premise, terms.and(conclusions))] }
    };
    groups.into_iter().flat_map(write).collect()
}

fn with_equations(terms: &Terms, mut facts: Vec<Term>) -> Vec<Term> {
    let mut at = 0;
    while at < facts.len() {
        if let Some((polynomial, Op::Le)) = as_comparison(terms, facts[at]) {
            let opposite = comparison(terms, &-&polynomial, Op::Le);
            if let Some(other) = facts.iter().skip(at + 1).position(|&fact| fact == opposite) {
                facts[at] = comparison(terms, &polynomial, Op::Eq);
                facts.remove(at + 1 + other);
            }
        }
        at += 1;
    }
    facts
}

/// `formula` with each bound variable named so that it hides nothing which occurs there.
pub fn without_clashes(terms: &Terms, formula: Term) -> Term {
    let function = |part| {
        if let Kind::Fun(fun) = terms.kind(part) { Some(terms.function(*fun).name.to_string()) } else { None }
    };
    let mut taken: IndexSet<String> = terms.subterms([formula]).filter_map(function).collect();
    taken.extend(terms.free_vars([formula]).iter().map(|&var| terms.name(var).to_owned()));
    let bound: IndexSet<_> = terms
        .subterms([formula])
        .filter_map(|part| terms.as_binding(part))
        .flat_map(|binding| binding.0)
        .collect();
    let renamed = bound.into_iter().filter_map(|var| {
        let mut names = (0..).map(|count| {
            if count == 0 { terms.name(var).to_owned() } else { format!("{}{count}", terms.name(var)) }
        });
        let name = names.find(|name| taken.insert(name.clone())).filter(|name| name != terms.name(var))?;
        Some((var.term(), terms.var(&name, terms.var_sort(var), VarKind::Bound).term()))
    });
    terms.substitute(formula, renamed.collect::<Vec<_>>())
}
