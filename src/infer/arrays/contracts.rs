//! The candidates that a visit to a loop gives: its findings, over the variables that can be named there.

use super::course::Course;
use super::findings::Findings;
use super::naming::Naming;
use super::pass::Visit;
use crate::logic::{Term, Var};
use crate::vc::{Flow, Player, Polarity, State};

impl<'a> Visit<'a, '_> {
    pub fn invariants(&self, course: &Course, arrival: &Flow) -> Findings {
        renamed(course.findings(), &self.naming(course, &arrival.state))
    }

    /// Postconditions that hold whatever the loop is started with.
    pub fn summaries(&mut self) -> Findings {
        let start =
            self.executor.choose(Player::Demon, &self.site.variables, self.site.lp.span, self.arrival);
        let course = self.pass.course(self.executor, self.site, &start);
        renamed(course.findings(), &self.naming(&course, &start.state.saving(&start.state)))
    }

    /// The course from an arrival at which nothing is known but the first values that can be written down.
    /// What it finds speaks of the variables that the loop reads, and not of where their values came from.
    pub fn in_isolation(&mut self) -> (Course<'a>, Flow) {
        let (algebra, terms, site) = (self.pass.algebra, self.pass.algebra.terms, self.site);
        let known = &self.arrival.state;
        let naming =
            Naming::new(algebra, &[self.values(self.unwritten(), known), self.saved_values(known)].concat());
        let any = self.executor.choose(Player::Demon, &site.variables, site.lp.span, self.arrival);
        let mut start = any.clone();
        for &var in &site.written {
            let value = algebra.simplify(known.get(terms, var), &self.course.facts);
            if let Some(value) = naming.rename(value).filter(|&value| !terms.has_binder(value)) {
                start.state.set(terms, var, self.executor.evaluate(value, &any.state, Polarity::Mixed));
            }
        }
        (self.pass.course(self.executor, site, &start), start)
    }

    /// The names at the head of the loop. The counter in the guard is the first choice for the count.
    pub fn naming(&self, course: &Course, arrival: &State) -> Naming<'a> {
        let (algebra, terms) = (self.pass.algebra, self.pass.algebra.terms);
        let head = self.pass.state_after(course, course.count.term(), &course.at_head().0, arrival.clone());
        let tested = terms.free_vars([self.site.lp.guard]);
        let mut written: Vec<Var> = course.locations.iter().map(|location| location.var).collect();
        written.sort_by_key(|var| !tested.contains(var));
        let symbols = course.locations.iter().map(|location| (location.var.term(), location.symbol.term()));
        let current =
            [self.values(self.unwritten(), arrival), symbols.collect(), self.values(written, &head)];
        Naming::new(algebra, &[current.concat(), self.saved_values(arrival)].concat())
    }

    fn unwritten(&self) -> impl Iterator<Item = Var> {
        self.site.variables.iter().copied().filter(|var| !self.site.written.contains(var))
    }

    pub fn values(&self, vars: impl IntoIterator<Item = Var>, state: &State) -> Vec<(Term, Term)> {
        vars.into_iter().map(|var| (var.term(), state.get(self.pass.algebra.terms, var))).collect()
    }

    fn saved_values(&self, state: &State) -> Vec<(Term, Term)> {
        let terms = self.pass.algebra.terms;
        let mut slots: Vec<Term> = self.site.variables.iter().map(|var| var.term()).collect();
        let (mut state, mut values) = (state.clone(), Vec::new());
        for _ in 0..self.site.regions.len().max(1) {
            state = state.old();
            slots.iter_mut().for_each(|slot| *slot = terms.old(*slot));
            values.extend(
                slots.iter().zip(&self.site.variables).map(|(&slot, &var)| (slot, state.get(terms, var))),
            );
        }
        values
    }
}

fn renamed(Findings { main, frames }: Findings, naming: &Naming) -> Findings {
    let rename = |formulas: Vec<Term>| formulas.into_iter().filter_map(|formula| naming.rename(formula));
    Findings { main: naming.divisibilities().chain(rename(main)).collect(), frames: rename(frames).collect() }
}
