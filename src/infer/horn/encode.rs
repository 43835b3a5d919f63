//! Cuts a program into paths without loops, each of which the core executes to give a rule.

use indexmap::{IndexMap, IndexSet};

use super::{Atom, Loops, Predicate, Rule, System};
use crate::infer::Options;
use crate::infer::liveness::{Variables, mentioned};
use crate::infer::sites::{Place, slot_parts, under_olds};
use crate::logic::{Binder, Kind, Op, Term, Terms, Var, VarKind};
use crate::program::{
    Annotations, CheckKind, Claim, Label, Loop, Modality, Operator, Origin, ProcId, Programs, Stmt, StmtKind,
    Subject,
};
use crate::syntax::{Diagnostic, Span, deep};
use crate::vc::{Context, Contracts, Executor, Flow, Player, Polarity, State};

/// A path that has been copied into this many rules is cut, which keeps the rules linear in the program.
const MOST_COPIES: usize = 4;

/// The runs that have come to one place of the program since the last cut.
#[derive(Clone)]
pub(super) struct Path {
    pub premises: Vec<Atom>,
    pub facts: Term,
    pub state: State,
    pub copies: usize,
}

/// What a cut must carry across.
#[derive(Default)]
pub(super) struct Scope {
    pub name: String,
    pub variables: Variables,
    /// What may be written since each saved state, outermost first.
    pub regions: Vec<Variables>,
    pub exits: Vec<(Label, Path)>,
}

pub(super) struct Encoder<'a> {
    pub terms: &'a Terms,
    pub programs: &'a Programs,
    pub options: &'a Options,
    loops: Loops,
    pub system: System,
    pub scope: Scope,
    /// Those whose initial values definitions and procedures may read.
    pub constants: Variables,
    /// The predicates for the pre- and the postcondition of each procedure.
    pub contracts: IndexMap<ProcId, (Option<usize>, usize)>,
    pub is_cut: IndexMap<ProcId, bool>,
    pub goals: IndexSet<ProcId>,
    error: Option<Diagnostic>,
}

impl System {
    pub(super) fn encode(
        terms: &Terms,
        programs: &Programs,
        subject: &Subject,
        axioms: &[Term],
        options: &Options,
        loops: Loops,
    ) -> Result<System, Diagnostic> {
        let (system, scope, constants, contracts, is_cut, error) = Default::default();
        let goals = options.procedures(subject);
        let mut encoder = Encoder {
            terms,
            programs,
            options,
            loops,
            system,
            scope,
            constants,
            contracts,
            is_cut,
            goals,
            error,
        };
        let start = Path {
            premises: Vec::new(),
            facts: terms.and(axioms.iter().copied()),
            state: State::default(),
            copies: 0,
        };
        for (subject, more) in options.goals(subject) {
            match subject {
                Subject::Formula(claim) => {
                    encoder.open_scope("main", mentioned(terms, programs, [claim.term]));
                    let start = encoder.suppose(more.iter().copied(), start.clone());
                    encoder.claim(claim.term, claim.span(), start);
                }
                Subject::Procedure(id, _) => _ = encoder.contract(*id),
            }
        }
        let mut visited = 0;
        while let Some((&id, _)) = encoder.contracts.get_index(visited) {
            encoder.procedure(id, start.clone());
            visited += 1;
        }
        encoder.system.rules.iter_mut().for_each(|rule| rule.expand_definitions(terms));
        encoder.system.slice(terms);
        encoder.error.map_or(Ok(encoder.system), Err)
    }
}

/// Moving along a path.
impl Encoder<'_> {
    pub(super) fn open_scope(&mut self, name: &str, variables: Variables) {
        self.constants =
            variables.iter().copied().filter(|&var| self.terms.var_kind(var) == VarKind::Constant).collect();
        self.scope = Scope { name: name.to_owned(), variables, ..Scope::default() };
    }

    fn with_executor<T>(&self, work: impl FnOnce(&mut Executor) -> T) -> T {
        let context =
            Context { terms: self.terms, programs: self.programs, annotations: &Annotations::default() };
        work(&mut Executor::new(context, &Contracts))
    }

    /// Lets the core take the runs of `path` further, and demands what it demands.
    pub(super) fn advance(&mut self, mut path: Path, work: impl FnOnce(&mut Executor, Flow) -> Flow) -> Path {
        let terms = self.terms;
        let (flow, facts, failure) = self.with_executor(|executor| {
            let start = executor.start();
            let flow = work(executor, Flow::all(path.state.clone()));
            let checks = executor
                .obligations_since(start)
                .iter()
                .filter(|one| one.check.kind != CheckKind::Termination);
            (flow, executor.facts(), terms.or(checks.map(|obligation| obligation.violation(terms))))
        });
        if failure != Term::FALSE {
            self.conclude(&self.when(&path, failure), None);
            path.copies += 1;
        }
        Path { facts: terms.and([path.facts, facts, flow.guard]), state: flow.state, ..path }
    }

    fn when(&self, path: &Path, condition: Term) -> Path {
        Path { facts: self.terms.and([path.facts, condition]), copies: path.copies + 1, ..path.clone() }
    }

    pub(super) fn values(&self, slots: &[Term], state: &State) -> Vec<Term> {
        self.with_executor(|executor| {
            slots.iter().map(|&slot| executor.evaluate(slot, state, Polarity::Mixed)).collect()
        })
    }

    pub(super) fn atom(&self, predicate: usize, state: &State) -> Atom {
        Atom { predicate, arguments: self.values(&self.system.predicates[predicate].slots, state) }
    }

    pub(super) fn conclude(&mut self, path: &Path, head: Option<Atom>) {
        if path.facts != Term::FALSE {
            self.system.rules.push(Rule { premises: path.premises.clone(), constraint: path.facts, head });
        }
    }

    pub(super) fn reach(&mut self, path: &Path, predicate: usize) {
        self.conclude(path, Some(self.atom(predicate, &path.state)));
    }

    pub(super) fn predicate(&mut self, role: &str, slots: Vec<Term>, place: Option<Place>) -> usize {
        self.system.predicates.push(Predicate { name: format!("{}.{role}", self.scope.name), slots, place });
        self.system.predicates.len() - 1
    }

    /// All values that the rest of the program could read.
    fn carried(&self) -> Vec<Term> {
        let (terms, scope) = (self.terms, &self.scope);
        let mut slots: Vec<Term> = scope.variables.iter().map(|var| var.term()).collect();
        for (level, written) in scope.regions.iter().rev().enumerate() {
            slots.extend(written.iter().map(|&var| under_olds(terms, var, level + 1)));
        }
        slots.extend(
            self.constants.iter().filter(|&&var| self.is_written(var)).map(|var| terms.rigid(var.term())),
        );
        slots
    }

    fn is_written(&self, var: Var) -> bool {
        self.scope.regions.first().is_some_and(|written| written.contains(&var))
    }

    /// Any state that satisfies `predicate`.
    pub(super) fn resume(&self, predicate: usize) -> Path {
        let terms = self.terms;
        let slots =
            self.system.predicates[predicate].slots.iter().filter_map(|&slot| slot_parts(terms, slot));
        let mut levels = vec![State::default()];
        for (var, depth) in
            slots.filter(|&(var, _)| self.is_written(var) || terms.var_kind(var) != VarKind::Constant)
        {
            if depth >= levels.len() {
                levels.resize(depth + 1, levels[levels.len() - 1].clone());
            }
            levels[depth].set(terms, var, terms.fresh(var).term());
        }
        levels.resize(levels.len().max(self.scope.regions.len() + 1), levels[levels.len() - 1].clone());
        let state = levels.into_iter().rev().reduce(|saved, later| later.saving(&saved)).unwrap_or_default();
        Path { premises: vec![self.atom(predicate, &state)], facts: Term::TRUE, state, copies: 0 }
    }

    /// One path for all of `paths`, which is short enough to be copied.
    pub(super) fn join(&mut self, mut paths: Vec<Path>) -> Option<Path> {
        paths.retain(|path| path.facts != Term::FALSE);
        if paths.len() <= 1 && paths.iter().all(|path| path.copies < MOST_COPIES) {
            return paths.pop();
        }
        let predicate = self.predicate("join", self.carried(), None);
        paths.iter().for_each(|path| self.reach(path, predicate));
        Some(self.resume(predicate))
    }
}

/// Claims and statements.
impl Encoder<'_> {
    fn claim(&mut self, term: Term, span: Span, path: Path) {
        let terms = self.terms;
        let Some(path) = self.join(vec![path]) else { return };
        if !self.term_is_cut(term) {
            self.check(&[Claim::new(term, span, Origin::Written)], path);
            return;
        }
        deep(|| match (terms.kind(term), terms.args(term), terms.as_binding(term)) {
            (Kind::Op(Op::And, _), parts, _) => {
                let path = Path { copies: path.copies + parts.len(), ..path };
                let Some(path) = self.join(vec![path]) else { return };
                parts.iter().for_each(|&part| self.claim(part, span, path.clone()));
            }
            (Kind::Op(Op::Implies, _), [premises @ .., conclusion], _) => {
                let path = self.suppose(premises.iter().copied(), path);
                self.claim(*conclusion, span, path);
            }
            (Kind::Op(Op::Or, _), [others @ .., last], _)
                if !others.iter().any(|&other| self.term_is_cut(other)) =>
            {
                self.claim(terms.implies(terms.not(terms.or(others.iter().copied())), *last), span, path);
            }
            (Kind::Op(Op::Ite, _), &[condition, then, otherwise], _) => {
                let cases = [terms.implies(condition, then), terms.implies(terms.not(condition), otherwise)];
                self.claim(terms.and(cases), span, path);
            }
            (Kind::Bind(Binder::Forall), _, Some((vars, _, body))) => {
                let path =
                    self.advance(path, |executor, flow| executor.choose(Player::Demon, &vars, span, &flow));
                self.claim(body, span, path);
            }
            (Kind::Let, _, Some((vars, values, body))) => {
                let mut path = path;
                let values = self.values(values, &path.state);
                vars.into_iter().zip(values).for_each(|(var, value)| path.state.set(terms, var, value));
                self.claim(body, span, path);
            }
            (Kind::Annotated(_), [inner, ..], _) => self.claim(*inner, span, path),
            (Kind::Operator(id), ..) if self.programs.operator(*id).modality != Modality::Dia => {
                self.operator(self.programs.operator(*id), path);
            }
            _ => {
                let error = Diagnostic::error(span, "this cannot be written as Horn clauses");
                self.error
                    .get_or_insert(error.hint("each loop must be in a `wp` or `box` that is to be proved"));
            }
        });
    }

    fn operator(&mut self, operator: &Operator, mut path: Path) {
        let outer = self.scope.regions.clone();
        self.scope.regions.resize(outer.len().max(1), Variables::new());
        let written = self.programs.effects(&operator.program).writes;
        self.scope.regions.iter_mut().for_each(|region| region.extend(&written));
        path.state = path.state.saving_itself_if_first();
        if let Some(last) = self.statements(&[&operator.program], path) {
            self.claim(operator.post.term, operator.post.span(), last);
        }
        self.scope.regions = outer;
    }

    pub(super) fn suppose(&mut self, formulas: impl IntoIterator<Item = Term>, path: Path) -> Path {
        self.advance(path, |executor, flow| {
            formulas.into_iter().for_each(|formula| _ = executor.suppose(formula, &flow));
            flow
        })
    }

    pub(super) fn check(&mut self, claims: &[Claim], path: Path) -> Path {
        self.advance(path, |executor, flow| {
            executor.prove_all(CheckKind::Assertion, claims, &flow);
            flow
        })
    }

    /// The runs of `path` that get through all of `statements`.
    pub(super) fn statements(&mut self, mut statements: &[&Stmt], mut path: Path) -> Option<Path> {
        while !statements.is_empty() {
            let simple = statements.iter().take_while(|statement| !self.statement_is_cut(statement)).count();
            let (now, later) = statements.split_at(simple.max(1));
            let last = if simple > 0 {
                Some(self.without_cuts(now, path))
            } else {
                deep(|| self.with_cuts(now[0], path))
            };
            (statements, path) = (later, self.join(last.into_iter().collect())?);
        }
        Some(path)
    }

    fn without_cuts(&mut self, statements: &[&Stmt], mut path: Path) -> Path {
        let run = |executor: &mut Executor, flow| {
            statements.iter().fold(flow, |flow, next| executor.run(next, flow))
        };
        let labels: IndexSet<Label> =
            statements.iter().flat_map(|one| self.programs.effects(one).exits).collect();
        for label in labels {
            let (left, facts) = self.with_executor(|executor| {
                let left = executor.labelled(label, &Flow::all(path.state.clone()), |executor, flow| {
                    let last = run(executor, flow);
                    executor.stop(&last)
                });
                (left, executor.facts())
            });
            let taken = self.when(&path, self.terms.and([facts, left.guard]));
            self.scope.exits.push((label, Path { state: left.state, ..taken }));
            path.copies += 1;
        }
        self.advance(path, run)
    }

    fn with_cuts(&mut self, statement: &Stmt, path: Path) -> Option<Path> {
        match &statement.kind {
            StmtKind::If(condition, then, otherwise) => {
                let condition = self.values(&[*condition], &path.state)[0];
                let branches = [(then, condition), (otherwise, self.terms.not(condition))];
                let ends = branches
                    .map(|(branch, condition)| self.statements(&[branch], self.when(&path, condition)));
                self.join(ends.into_iter().flatten().collect())
            }
            StmtKind::Labelled(label, inner) => {
                let before = self.scope.exits.len();
                let last = self.statements(&[inner], path);
                self.gather(*label, before, last)
            }
            StmtKind::SaveOld(inner) => self.saving(inner, path),
            StmtKind::While(lp) => self.run_loop(lp, path),
            StmtKind::Call(call) => Some(self.call(call, statement.span, path)),
            StmtKind::Assert(_, claim) => {
                self.claim(claim.term, claim.span(), self.when(&path, Term::TRUE));
                Some(self.when(&path, Term::TRUE))
            }
            _ => self.statements(&statement.children(), path),
        }
    }

    /// Joins `last` with the paths that have left through `label` since there were `before` exits.
    fn gather(&mut self, label: Label, before: usize, last: Option<Path>) -> Option<Path> {
        let arriving = self.scope.exits.extract_if(before.., |exit| exit.0 == label).map(|exit| exit.1);
        let paths = arriving.chain(last).collect();
        self.join(paths)
    }

    fn saving(&mut self, body: &Stmt, path: Path) -> Option<Path> {
        let (last, exits) = self.within(body, path);
        let exits: Vec<_> = exits.into_iter().map(|(label, path)| (label, self.unsaved(path))).collect();
        self.scope.exits.extend(exits);
        last.map(|last| self.unsaved(last))
    }

    /// Runs `body` with its first state saved, which the paths out of it still have.
    fn within(&mut self, body: &Stmt, mut path: Path) -> (Option<Path>, Vec<(Label, Path)>) {
        let before = self.scope.exits.len();
        self.scope.regions.push(self.programs.effects(body).writes);
        path.state = path.state.saving(&path.state);
        let last = self.statements(&[body], path);
        self.scope.regions.pop();
        (last, self.scope.exits.split_off(before))
    }

    fn unsaved(&self, path: Path) -> Path {
        Path { state: path.state.saving_as(&path.state.old()), ..path }
    }
}

/// Loops.
impl Encoder<'_> {
    fn run_loop(&mut self, lp: &Loop, arrival: Path) -> Option<Path> {
        let given: Vec<Claim> =
            lp.contract.pre.iter().filter(|claim| claim.origin == Origin::Written).cloned().collect();
        let invariant = self.predicate("invariant", self.carried(), Some(Place::Invariant(lp.id)));
        let arrival = self.check(&given, arrival);
        self.reach(&arrival, invariant);
        let head = self.suppose(given.iter().map(|claim| claim.term), self.resume(invariant));
        let goes_on = self.values(&[lp.guard], &head.state)[0];
        let (first, done) = (self.when(&head, goes_on), self.when(&head, self.terms.not(goes_on)));
        let (last, mut exits) = self.within(&lp.body, first);
        if let Some(last) = &last {
            let next = self.check(&given, self.unsaved(last.clone()));
            self.reach(&next, invariant);
        }
        exits.push((lp.id, Path { state: done.state.saving(&done.state), ..done }));
        let before = self.scope.exits.len();
        let exits: Vec<(Label, Path)> = match self.loops {
            Loops::Invariants => exits.into_iter().map(|(label, path)| (label, self.unsaved(path))).collect(),
            Loops::Summaries => {
                let labels: IndexSet<Label> = exits.iter().map(|exit| exit.0).collect();
                let summary = |label| {
                    let ends = exits.iter().filter(|exit| exit.0 == label).map(|exit| &exit.1);
                    (label, self.summarise(lp, &arrival, last.as_ref(), ends.collect()))
                };
                labels.into_iter().map(summary).collect()
            }
        };
        self.scope.exits.extend(exits);
        self.gather(lp.id, before, None)
    }

    /// Relates each state at the head to those in which the loop is left by one of `ends`. These and the
    /// `step` have the start of their iteration saved.
    fn summarise(&mut self, lp: &Loop, arrival: &Path, step: Option<&Path>, ends: Vec<&Path>) -> Path {
        let terms = self.terms;
        let written: Vec<Var> = self.programs.body_effects(lp).writes.iter().copied().collect();
        let earlier = |slot| if matches!(terms.kind(slot), Kind::Rigid) { slot } else { terms.old(slot) };
        let slots = self.carried().into_iter().map(earlier).chain(written.iter().map(|var| var.term()));
        let summary = self.predicate("summary", slots.collect(), None);
        ends.into_iter().for_each(|end| self.reach(end, summary));
        let skip_rest = |this: &mut Self, from: &Path| {
            let mut path = this.advance(from.clone(), |executor, flow| {
                executor.choose(Player::Demon, &written, lp.span, &flow)
            });
            path.premises.push(this.atom(summary, &path.state.saving(&from.state)));
            path.copies += 1;
            path
        };
        if let Some(step) = step {
            let end = skip_rest(self, &self.unsaved(step.clone()));
            self.reach(&Path { state: end.state.saving_as(&step.state), ..end }, summary);
        }
        skip_rest(self, arrival)
    }
}
