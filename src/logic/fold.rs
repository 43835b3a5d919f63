//! The only recursive functions that are made rather than read: sums over a range of integers.
//!
//! Trusted. A solver takes a definition for a fact, so one that has no solution would prove anything. Here the
//! function calls itself once, on a shorter range, and the summand is older than it and so cannot call it.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Definition, Fun, FunKind, Kind, Op, Sort, Term, Terms, Var, VarKind};
use crate::syntax::write_symbol;

impl Terms {
    /// Defines the sum of `summand` over `from ≤ index < to`. The function takes the other variables of
    /// `summand`, in the order of `free_vars`, and then `from` and `to`.
    ///
    /// The name depends on the definition alone, so two sums that read alike may be printed once.
    pub fn define_sum(&self, index: Var, summand: Term) -> Option<Fun> {
        let is_integer = self.sort(summand) == Sort::INT && self.var_sort(index) == Sort::INT;
        if !is_integer || !self.is_plain(summand) || self.has_binder(summand) {
            return None;
        }
        let given: Vec<Var> = self.free_vars([summand]).into_iter().filter(|&var| var != index).collect();
        let parameter = |name: &str, sort| self.var(name, sort, VarKind::Fresh);
        let numbered = |(position, &var)| parameter(&format!("x!{position}"), self.var_sort(var));
        let mut parameters: Vec<Var> = given.iter().enumerate().map(numbered).collect();
        let (from, to) = (parameter("from!", Sort::INT), parameter("to!", Sort::INT));
        let last = self.apply(Op::Sub, &[to.term(), self.int(1)]);
        let renaming = given.iter().zip(&parameters).map(|(var, parameter)| (var.term(), parameter.term()));
        let last_summand = self.substitute(summand, renaming.chain([(index.term(), last)]));
        let shorter: Vec<Term> = parameters.iter().map(|var| var.term()).chain([from.term(), last]).collect();
        parameters.extend([from, to]);

        let reading = (self.signature_text(&parameters), self.text(last_summand));
        let name = format!("sum!{:04x}", FxBuildHasher.hash_one(reading) & 0xffff);
        let sorts = parameters.iter().map(|&var| self.var_sort(var)).collect();
        let fun = self.declare_fun(&name, sorts, Sort::INT, FunKind::Defined);
        let longer = self.apply(Op::Add, &[self.call(fun, &shorter), last_summand]);
        let body = self.ite(self.apply(Op::Le, &[to.term(), from.term()]), self.int(0), longer);
        self.define(fun, Definition { parameters, body, group: [fun].into() });
        Some(fun)
    }

    /// The definition of `fun`, if `define_sum` made it. The parameters of a user's definition are `Bound`.
    pub fn sum_definition(&self, fun: Fun) -> Option<&Definition> {
        let definition = self.function(fun).definition()?;
        (self.var_kind(*definition.parameters.last()?) == VarKind::Fresh).then_some(definition)
    }

    /// The `define-fun-rec` commands, in the user's names, that must come before `roots` in a file.
    pub fn sum_definitions(&self, roots: impl IntoIterator<Item = Term>) -> Vec<String> {
        let mut commands = Vec::new();
        for term in self.subterms(roots) {
            let Kind::Fun(fun) = self.kind(term) else { continue };
            let Some(definition) = self.sum_definition(*fun) else { continue };
            let inner = self.args(self.args(definition.body)[2])[1];
            let (parameters, body) =
                (self.signature_text(&definition.parameters), self.text(definition.body));
            let own = format!("(define-fun-rec {} ({parameters}) Int {body})", self.function(*fun).name);
            for command in self.sum_definitions([inner]).into_iter().chain([own]) {
                if !commands.contains(&command) {
                    commands.push(command);
                }
            }
        }
        commands
    }

    fn signature_text(&self, parameters: &[Var]) -> String {
        let pair = |&var: &Var| {
            let mut name = String::new();
            write_symbol(&mut name, self.name(var));
            format!("({name} {})", self.sort_text(self.var_sort(var)))
        };
        parameters.iter().map(pair).collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::SortKind;

    #[test]
    fn a_sum_recurses_on_a_shorter_range_and_stops_at_an_empty_one() {
        let terms = Terms::default();
        let array = terms.var("a", terms.make_sort(SortKind::Array(Sort::INT, Sort::INT)), VarKind::Constant);
        let index = terms.var("k", Sort::INT, VarKind::Bound);
        let sum = terms.define_sum(index, terms.apply(Op::Select, &[array.term(), index.term()])).unwrap();
        let call = terms.call(sum, &[array.term(), terms.int(0), terms.int(3)]);
        let expected = "(define-fun-rec f ((x!0 (Array Int Int)) (from! Int) (to! Int)) Int \
            (ite (<= to! from!) 0 (+ (f x!0 from! (- to! 1)) (select x!0 (- to! 1)))))";
        let printed = terms.sum_definitions([call, call]).join("\n");
        assert_eq!(printed.replace(&*terms.function(sum).name, "f"), expected);
    }

    #[test]
    fn a_summand_that_reads_another_state_is_refused() {
        let terms = Terms::default();
        let index = terms.var("k", Sort::INT, VarKind::Bound);
        assert_eq!(terms.define_sum(index, terms.old(index.term())), None);
    }
}
