//! Linear equalities, congruences and bounds over integer terms, fitted to the states seen so far.

mod bounds;
mod congruences;
mod equations;

use std::rc::Rc;

use rustc_hash::FxHashSet;

pub use bounds::{Form, Ladder};

use super::hypothesis::{Domain, Point};
use super::polynomial::{Polynomial, Rational};
use crate::logic::{Term, Terms};
use bounds::Bounds;
use congruences::Lattice;
use equations::Equations;

/// What the shapes at one place are made of.
pub struct Template {
    /// Integer terms. Those that the core knows all about come first.
    pub features: Vec<Term>,
    pub fixed: usize,
    /// The combinations of features that are bounded.
    pub forms: Vec<Form>,
    pub ladder: Ladder,
    /// A multiple of every modulus that is tried.
    pub modulus: i128,
    /// Facts that need not be claimed again.
    pub known: FxHashSet<Term>,
}

/// The least shape around the states in which a condition holds.
pub struct Shape {
    condition: Term,
    template: Rc<Template>,
    /// None as long as there is no such state.
    hull: Option<(Equations, Lattice, Bounds)>,
}

impl Template {
    fn polynomial(&self, coefficients: impl IntoIterator<Item = (usize, i128)>) -> Polynomial {
        let summand = |(feature, coefficient): (usize, i128)| {
            Polynomial::monomial(Rational::from_integer(coefficient.into()), &[self.features[feature]])
        };
        coefficients.into_iter().filter(|pair| pair.1 != 0).map(summand).sum()
    }
}

impl Shape {
    /// Starts from `samples`, which are states that do occur.
    pub fn new(condition: Term, template: Rc<Template>, samples: &[Point]) -> Shape {
        let inside = samples.iter().filter(|point| point.truth(condition) == Some(true));
        let values = |point: &Point| template.features.iter().map(|&feature| point.number(feature)).collect();
        let vectors: Vec<Vec<i128>> = inside.filter_map(values).collect();
        let hull = vectors.first().map(|first| {
            let (mut equations, mut lattice) = (Equations::at(first), Lattice::at(first, template.modulus));
            for vector in &vectors {
                equations.admit(vector);
                lattice.admit(vector);
            }
            (equations, lattice, Bounds::around(&template, &vectors))
        });
        Shape { condition, template, hull }
    }
}

impl Domain for Shape {
    fn probes(&self) -> Vec<Term> {
        self.template.features.iter().copied().chain([self.condition]).collect()
    }

    fn claims(&self, terms: &Terms) -> Vec<Term> {
        let Some((equations, lattice, bounds)) = &self.hull else { return vec![terms.not(self.condition)] };
        let template = &*self.template;
        let mut claims = equations.claims(terms, template);
        claims.extend(lattice.claims(terms, template, equations));
        claims.extend(bounds.claims(terms, template));
        claims.retain(|claim| !template.known.contains(claim) && *claim != self.condition);
        claims.into_iter().map(|claim| terms.implies(self.condition, claim)).collect()
    }

    fn admit(&mut self, point: &Point) -> bool {
        if point.truth(self.condition) == Some(false) {
            return false;
        }
        let values: Vec<Option<i128>> =
            self.template.features.iter().map(|&feature| point.number(feature)).collect();
        let vector: Vec<i128> = values.iter().map(|value| value.unwrap_or(0)).collect();
        let Some((equations, lattice, bounds)) = &mut self.hull else {
            let (equations, lattice) = (Equations::at(&vector), Lattice::at(&vector, self.template.modulus));
            self.hull = Some((equations, lattice, Bounds::at(&self.template, &vector)));
            return true;
        };
        let mut changed = false;
        for unknown in (0..values.len()).filter(|&feature| values[feature].is_none()) {
            changed |=
                equations.forget(unknown) | lattice.forget(unknown) | bounds.forget(&self.template, unknown);
        }
        changed | equations.admit(&vector) | lattice.admit(&vector) | bounds.admit(&self.template, &vector)
    }
}
