//! Writes the annotations of a proof as a correctness witness.

use super::question::Question;
use super::wording::{Setting, Wording, symbol};
use crate::front::svlib::{NodeKind, Place, Program, Property, Query, Script};
use crate::logic::{Kind, Term, Terms};
use crate::program::{
    Addition, Annotations, Contract, Ending, Loop, Origin, ProcId, Stmt, StmtKind, Subject,
};
use crate::syntax::deep;

struct Certificate<'a> {
    script: &'a Script,
    question: &'a Question,
    annotations: &'a Annotations,
    wording: Wording<'a>,
    commands: Vec<String>,
}

/// The definitions and `annotate-tag`s that let the `verify-call` with this `number` be proved without inference.
pub fn commands(
    script: &Script,
    query: &Query,
    question: &Question,
    annotations: &Annotations,
    number: usize,
) -> Result<Vec<String>, String> {
    let wording = Wording::new(script, query, number);
    let mut certificate = Certificate { script, question, annotations, wording, commands: Vec::new() };
    for (&id, source) in &question.source.procedures {
        certificate.procedure(id, source.procedure)?;
    }
    let Subject::Formula(claim) = &question.goal.subject else { return Ok(Vec::new()) };
    for part in script.terms.subterms([claim.term]) {
        if let Kind::Operator(id) = script.terms.kind(part) {
            let mut saved = vec![Some(Place::body(query.procedure))];
            certificate.loops(&question.programs.operator(*id).program, &mut saved)?;
        }
    }
    Ok([certificate.wording.helpers(), &certificate.commands].concat())
}

impl Certificate<'_> {
    fn annotate(&mut self, place: Place, attributes: &[String]) {
        if !attributes.is_empty() {
            let tag = symbol(&self.script.program.name_of(place));
            self.commands.push(format!("(annotate-tag {tag} {})", attributes.join(" ")));
        }
    }

    fn procedure(&mut self, id: ProcId, procedure: usize) -> Result<(), String> {
        let (programs, place, terms) = (&self.question.programs, Place::body(procedure), &self.script.terms);
        let (nothing, mut saved) = (Addition::default(), vec![Some(place)]);
        let addition = self.annotations.procedures.get(&id).unwrap_or(&nothing);
        let setting = Setting { procedure, saved: &saved, detour: None };
        let mut attributes = Vec::new();
        if !addition.pre.is_empty() {
            attributes.push(format!(
                ":requires {}",
                self.wording.formula(terms.and(addition.pre.clone()), setting)?
            ));
        }
        let is_recursive = programs.is_recursive(id);
        if !addition.post.is_empty() || is_recursive && !self.script.program.node(place).has_ensures() {
            attributes.push(format!(
                ":ensures {}",
                self.wording.formula(terms.and(addition.post.clone()), setting)?
            ));
        }
        if is_recursive {
            let others =
                self.annotations.procedures.iter().filter(|other| programs.in_one_cycle(id, *other.0));
            let is_inferred = others.into_iter().any(|other| other.1.measure.is_some());
            let rank = self.rank(&self.annotations.of_procedure(programs, id), is_inferred, setting)?;
            if rank.is_some() && matches!(self.script.program.node(place).kind, NodeKind::While(..)) {
                return Err(
                    "the body of a recursive procedure is a loop, so it has no place for a ranking function"
                        .to_owned(),
                );
            }
            attributes.extend(rank);
        }
        self.annotate(place, &attributes);
        programs.procedure(id).body.iter().try_for_each(|body| self.loops(body, &mut saved))
    }

    /// `saved` has the statements whose starts `old` reads, innermost last.
    fn loops(&mut self, statement: &Stmt, saved: &mut Vec<Option<Place>>) -> Result<(), String> {
        let outer = saved.len();
        match &statement.kind {
            StmtKind::SaveOld(_) => saved.push(None),
            StmtKind::While(lp) => {
                self.one_loop(lp, saved)?;
                saved.push(self.question.source.loops[&lp.id].iteration);
            }
            _ => {}
        }
        statement.children().into_iter().try_for_each(|child| deep(|| self.loops(child, saved)))?;
        saved.truncate(outer);
        Ok(())
    }

    fn one_loop(&mut self, lp: &Loop, saved: &[Option<Place>]) -> Result<(), String> {
        let (source, nothing) = (&self.question.source.loops[&lp.id], Addition::default());
        let addition = self.annotations.loops.get(&lp.id).unwrap_or(&nothing);
        if !addition.post.is_empty() {
            return Err("the proof has a loop postcondition".to_owned());
        }
        let setting = Setting { procedure: source.head.procedure, saved, detour: source.detour };
        let mut attributes = Vec::new();
        if !self.script.program.node(source.head).has_invariant() {
            let checks = checks_at_each_test(&self.script.program, source.head)
                .filter(|_| source.iteration == Some(next(source.head)));
            let terms = &self.script.terms;
            let is_needed = |&fact: &Term| {
                source.detour.is_none() || terms.is_plain(fact) || !is_about_the_past(terms, fact)
            };
            let invariant = terms.and(addition.pre.iter().copied().filter(is_needed).chain(checks));
            attributes.push(format!(":invariant {}", self.wording.formula(invariant, setting)?));
        }
        let mut contract = self.annotations.of_loop(lp).into_owned();
        if source.detour.is_some() && addition.measure.is_none() {
            contract.measure.terms.remove(0);
        }
        attributes.extend(self.rank(&contract, addition.measure.is_some(), setting)?);
        self.annotate(source.head, &attributes);
        Ok(())
    }

    /// The measure, if the proof has needed one that the script has not.
    fn rank(
        &mut self,
        contract: &Contract,
        is_inferred: bool,
        setting: Setting,
    ) -> Result<Option<String>, String> {
        if contract.measure.origin == Origin::Written || contract.ending != Ending::Required && !is_inferred {
            return Ok(None);
        }
        let parts = contract.measure.terms.iter().map(|&term| self.wording.integer(term, setting));
        Ok(Some(match &parts.collect::<Result<Vec<_>, _>>()?[..] {
            [] => ":decreases 0".to_owned(),
            [only] => format!(":decreases {only}"),
            parts => format!(":decreases-lex ({})", parts.join(" ")),
        }))
    }
}

/// Whether `fact` reads variables under `old` only. A loop cannot change that, so it is known without an invariant.
fn is_about_the_past(terms: &Terms, fact: Term) -> bool {
    match terms.kind(fact) {
        Kind::Old => true,
        Kind::Var(..) => false,
        _ => terms.args(fact).iter().all(|&part| deep(|| is_about_the_past(terms, part))),
    }
}

fn next(place: Place) -> Place {
    Place { node: place.node + 1, ..place }
}

/// What a `while` has been shown to meet at each test. Behind a leap it must follow from the invariant.
fn checks_at_each_test(program: &Program, head: Place) -> impl Iterator<Item = Term> {
    let node = program.node(head);
    node.annotations.iter().filter_map(move |annotation| match (&node.kind, &annotation.property) {
        (NodeKind::While(..), Property::Check(claim)) => Some(claim.term),
        _ => None,
    })
}
