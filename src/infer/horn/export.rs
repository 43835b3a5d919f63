//! Writes Horn clauses in the format of CHC-COMP.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Atom, Predicate, Rule, System, is_uninterpreted};
use crate::infer::Options;
use crate::infer::sites::slot_parts;
use crate::infer::tidy::conjuncts;
use crate::logic::{Emitter, Fun, Kind, Layout, Op, Sort, Symbol, Term, Terms, Var, VarKind};
use crate::program::{Goal, Programs};
use crate::syntax::Diagnostic;

/// The unknown predicates of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loops {
    Invariants,
    /// An invariant, and a relation between the states at the head and at the end.
    Summaries,
}

/// One problem for any number of goals, which is satisfiable just if no run fails a check.
pub struct Export<'a> {
    terms: &'a Terms,
    programs: &'a Programs,
    loops: Loops,
    /// Its first predicate says that some check has failed.
    system: System,
}

impl<'a> Export<'a> {
    pub fn new(terms: &'a Terms, programs: &'a Programs, loops: Loops) -> Self {
        let failure = Predicate { name: "failure".to_owned(), slots: Vec::new(), place: None };
        Export { terms, programs, loops, system: System { predicates: vec![failure], rules: Vec::new() } }
    }

    /// The `axioms` are plain terms.
    pub fn add(&mut self, goal: &Goal, axioms: &[Term], options: &Options) -> Result<(), Diagnostic> {
        let terms = self.terms;
        let System { predicates, rules } =
            System::encode(terms, self.programs, &goal.subject, axioms, options, self.loops)?;
        if let Some(obstacle) =
            terms.subterms(rules.iter().flat_map(Rule::terms)).find_map(|part| obstacle(terms, part))
        {
            let message =
                format!("this goal cannot be written as Horn clauses, because it depends on {obstacle}");
            return Err(Diagnostic::error(goal.span, message));
        }
        let first = self.system.predicates.len();
        self.system.predicates.extend(predicates);
        for mut rule in rules {
            rule.atoms_mut().for_each(|atom| atom.predicate += first);
            rule.head.get_or_insert(Atom { predicate: 0, arguments: Vec::new() });
            self.system.rules.push(rule);
        }
        Ok(())
    }

    /// None if a term cannot be written as SMT-LIB.
    pub fn text(mut self) -> Option<String> {
        let terms = self.terms;
        let failure = Atom { predicate: 0, arguments: Vec::new() };
        self.system.rules.push(Rule { premises: vec![failure], constraint: Term::TRUE, head: None });
        let functions = self.system.declare(terms);
        let mut emitter = Emitter::default();
        functions.iter().for_each(|&fun| emitter.declare(terms, Symbol::Fun(fun)));
        let mut clauses = String::new();
        for mut rule in self.system.rules {
            rule.flatten(terms, &self.system.predicates);
            let clause = emitter.term(terms, rule.in_normal_form(terms, &functions)?, Layout::AsWritten);
            clauses.extend(["(assert ", &clause, ")\n"]);
        }
        Some(format!("(set-logic HORN)\n{}{clauses}(check-sat)\n(exit)\n", emitter.take().ok()?))
    }
}

fn obstacle(terms: &Terms, term: Term) -> Option<String> {
    match terms.kind(term) {
        Kind::Fun(fun) if is_uninterpreted(terms, term) => {
            Some(format!("the function `{}`", terms.function(*fun).name))
        }
        Kind::Bind(_) => Some("a quantifier in an assumption".to_owned()),
        _ => None,
    }
}

impl Rule {
    /// Names each shared term by an equation, and makes the arguments of each predicate distinct variables.
    fn flatten(&mut self, terms: &Terms, predicates: &[Predicate]) {
        let mut references: FxHashMap<Term, usize> = FxHashMap::default();
        for part in
            self.terms().chain(terms.subterms(self.terms()).flat_map(|term| terms.args(term)).copied())
        {
            *references.entry(part).or_default() += 1;
        }
        let mut equations = Vec::new();
        let mut name = |name: &str, value: Term| {
            let var = terms.var(name, terms.sort(value), VarKind::Fresh).term();
            equations.push(terms.eq(var, value));
            var
        };
        self.rewrite(terms, &mut |original, term| match (terms.kind(term), terms.args(term)) {
            (Kind::ValueOf(var), &[value]) => name(terms.name(*var), value),
            (_, parts)
                if parts.iter().any(|&part| !terms.args(part).is_empty()) && references[&original] > 1 =>
            {
                name("shared", term)
            }
            _ => term,
        });
        for atom in self.atoms_mut() {
            let mut seen = FxHashSet::default();
            for (argument, &slot) in atom.arguments.iter_mut().zip(&predicates[atom.predicate].slots) {
                if terms.as_var(*argument).is_none() || !seen.insert(*argument) {
                    *argument = name(
                        slot_parts(terms, slot).map_or("initial", |(var, _)| terms.name(var)),
                        *argument,
                    );
                }
            }
        }
        self.constraint = terms.and(equations.into_iter().chain(conjuncts(terms, self.constraint)));
    }

    /// `(forall (variables) (=> (and predicates constraint) head))`, with nothing folded away.
    fn in_normal_form(&self, terms: &Terms, functions: &[Fun]) -> Option<Term> {
        let apply = |atom: &Atom| terms.call(functions[atom.predicate], &atom.arguments);
        let body = terms.and(self.premises.iter().map(apply).chain([self.constraint]));
        let implication = terms
            .try_apply(Op::Implies, [0; 2], &[body, self.head.as_ref().map_or(Term::FALSE, apply)])
            .ok()?;
        let mut vars: Vec<Var> = terms.free_vars([implication]).into_iter().collect();
        if vars.is_empty() {
            vars.push(terms.var("unused", Sort::BOOL, VarKind::Fresh));
        }
        Some(terms.forall(&vars, implication))
    }
}
