//! Turns formulas over symbols into formulas over the variables of one place.

use super::algebra::Algebra;
use crate::logic::{Sort, Term};

pub struct Naming<'a> {
    algebra: &'a Algebra<'a>,
    /// Symbols, each with a source term that has its value.
    names: Vec<(Term, Term)>,
}

impl<'a> Naming<'a> {
    /// `slots` are source terms with their values, the preferred ones first. A slot names a symbol that it
    /// holds, or that its value can be solved for.
    pub fn new(algebra: &'a Algebra<'a>, slots: &[(Term, Term)]) -> Self {
        let mut naming = Naming { algebra, names: Vec::new() };
        let slots: Vec<_> = slots.iter().map(|&(slot, value)| (slot, algebra.normal(value))).collect();
        while slots.iter().any(|&(slot, value)| naming.learn(slot, value).is_some()) {}
        naming
    }

    fn learn(&mut self, slot: Term, value: Term) -> Option<()> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        if terms.sort(value) != Sort::INT && terms.as_var(value).is_none() {
            return None;
        }
        let [symbol] = self.unnamed(value)[..] else { return None };
        let name = if value == symbol {
            slot
        } else {
            let holder = algebra.symbol(Sort::INT).term();
            let solution = algebra.solve_for(symbol, value, holder)?;
            algebra.replace(solution, &[&self.names[..], &[(holder, slot)]].concat())
        };
        self.names.push((symbol, name));
        Some(())
    }

    fn unnamed(&self, term: Term) -> Vec<Term> {
        let symbols = self.algebra.terms.free_vars([term]).into_iter().map(|var| var.term());
        symbols.filter(|&symbol| self.names.iter().all(|pair| pair.0 != symbol)).collect()
    }

    /// `term` over the variables, if all its symbols have names. It is yet to be worded.
    pub fn rename(&self, term: Term) -> Option<Term> {
        self.unnamed(term).is_empty().then(|| self.algebra.replace(term, &self.names))
    }

    /// That the symbols which were found by a division are whole.
    pub fn divisibilities(&self) -> impl Iterator<Item = Term> {
        let integers =
            self.names.iter().map(|pair| pair.1).filter(|&name| self.algebra.terms.sort(name) == Sort::INT);
        integers.map(|name| self.algebra.is_whole(&self.algebra.polynomial(name)))
    }
}
