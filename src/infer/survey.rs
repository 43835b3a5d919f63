//! Finds the loops and procedures that a goal's proof passes through, and what is in scope at each.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::liveness::{Variables, live_at_loops, mentioned};
use crate::logic::{Binder, Fun, Kind, Op, Term, Terms, Var, VarKind};
use crate::program::{Claim, Loop, LoopId, Operator, ProcId, Programs, Stmt, StmtKind, Subject};
use crate::syntax::deep;

pub struct LoopSite {
    pub lp: Arc<Loop>,
    /// The loop right around it, within its procedure or operator.
    pub parent: Option<LoopId>,

    /// Those that the program mentions and that can be named at the loop.
    pub variables: Vec<Var>,
    pub written: Vec<Var>,
    /// Those whose values at the loop's head can still matter.
    pub live: Variables,
    /// The saved states around it, innermost first, as positions in [`Survey::regions`].
    pub regions: Vec<usize>,
}

/// A statement whose first state is saved for `old`.
#[derive(Default)]
pub struct Region {
    pub written: Variables,
    /// The variables whose saved values are read.
    pub recalled: Variables,
}

#[derive(Default)]
pub struct Survey<'a> {
    /// In the order of the text, callees after their callers.
    pub loops: Vec<LoopSite>,
    /// Each procedure with a body, and the variables that its contract may speak of.
    pub procedures: IndexMap<ProcId, Vec<Var>>,
    pub regions: Vec<Region>,
    /// The programs of the operators and the bodies of the procedures.
    pub programs: Vec<&'a Stmt>,
    /// The formulas around and behind the programs, contracts of procedures included.
    pub claims: Vec<Term>,
}

struct Surveyor<'a> {
    terms: &'a Terms,
    programs: &'a Programs,
    survey: Survey<'a>,
    opened: IndexSet<Fun>,
    called: IndexSet<ProcId>,
    scope: Scope,
}

#[derive(Clone, Default)]
struct Scope {
    /// Later ones hide earlier ones of the same name.
    variables: Vec<Var>,
    regions: Vec<usize>,
    parent: Option<LoopId>,

    mentioned: Arc<Variables>,
    live: Arc<IndexMap<LoopId, Variables>>,
}

impl<'a> Survey<'a> {
    pub fn of(terms: &'a Terms, programs: &'a Programs, subjects: &[&Subject]) -> Self {
        let (survey, opened, called, scope) = Default::default();
        let mut surveyor = Surveyor { terms, programs, survey, opened, called, scope };
        for subject in subjects {
            match subject {
                Subject::Formula(claim) => surveyor.formula(claim.term, &[]),
                Subject::Procedure(id, _) => _ = surveyor.called.insert(*id),
            }
        }
        let mut visited = 0;
        while let Some(&id) = surveyor.called.get_index(visited) {
            surveyor.procedure(id);
            visited += 1;
        }
        surveyor.survey
    }

    pub fn statements(&self) -> impl Iterator<Item = &'a Stmt> {
        self.programs.iter().flat_map(|&program| program.descendants())
    }
}

impl<'a> Surveyor<'a> {
    /// Starts a scope of `bound` and of those globals that are among `mentioned`.
    fn open_scope(&mut self, mentioned: Variables, bound: &[Var]) -> Scope {
        let is_global = |var: &Var| matches!(self.terms.var_kind(*var), VarKind::Constant | VarKind::State);
        let variables = mentioned.iter().copied().filter(is_global).chain(bound.iter().copied()).collect();
        let scope = Scope { variables, mentioned: Arc::new(mentioned), ..Scope::default() };
        std::mem::replace(&mut self.scope, scope)
    }

    fn formula(&mut self, formula: Term, bound: &[Var]) {
        let outer = self.open_scope(mentioned(self.terms, self.programs, [formula]), bound);
        self.claim(formula);
        self.scope = outer;
    }

    /// Follows a claim as far as the core splits it into obligations.
    fn claim(&mut self, term: Term) {
        let terms = self.terms;
        deep(|| match (terms.kind(term), terms.args(term)) {
            (Kind::Operator(id), _) => self.operator(self.programs.operator(*id)),
            (Kind::Fun(fun), _) if self.opened.insert(*fun) => {
                self.survey.claims.push(term);
                let definition = terms.function(*fun).definition();
                if let Some(definition) = definition.filter(|one| !terms.holds_no_operator(one.body)) {
                    self.formula(definition.body, &definition.parameters);
                }
            }
            (Kind::Op(Op::And, _), parts) if !self.is_opaque(term) => {
                parts.iter().for_each(|&part| self.claim(part));
            }
            _ if self.is_opaque(term) => self.survey.claims.push(term),
            (Kind::Op(Op::Implies, _), [premises @ .., conclusion]) => {
                self.survey.claims.extend(premises);
                self.claim(*conclusion);
            }
            (Kind::Op(Op::Or | Op::Ite, _) | Kind::Annotated(_) | Kind::Rigid, parts) => {
                parts.iter().for_each(|&part| self.claim(part));
            }
            (Kind::Bind(Binder::Forall) | Kind::Let, _) => {
                let Some((vars, _, body)) = terms.as_binding(term) else { return };
                let outer = self.scope.variables.len();
                self.scope.variables.extend(vars);
                self.claim(body);
                self.scope.variables.truncate(outer);
            }
            _ => {}
        });
    }

    /// Whether no operator can be reached from `term`, not even through a definition.
    fn is_opaque(&self, term: Term) -> bool {
        let terms = self.terms;
        let opens = |part| match terms.kind(part) {
            Kind::Fun(fun) => {
                terms.function(*fun).definition().is_some_and(|one| !terms.holds_no_operator(one.body))
            }
            _ => false,
        };
        terms.holds_no_operator(term) && !terms.subterms([term]).any(opens)
    }

    fn operator(&mut self, operator: &'a Operator) {
        let outer = self.scope.clone();
        if self.scope.regions.is_empty() {
            self.enter_region(&operator.program);
        }
        let region = self.scope.regions[0];
        self.survey.regions[region].written.extend(self.programs.effects(&operator.program).writes);
        self.scope.parent = None;
        self.program(&operator.program, mentioned(self.terms, self.programs, [operator.post.term]));
        self.recall(operator.post.term, 0);
        self.claim(operator.post.term);
        self.scope = outer;
    }

    fn procedure(&mut self, id: ProcId) {
        let procedure = self.programs.procedure(id);
        let contract = procedure.contract.pre.iter().chain(&procedure.contract.post).map(|claim| claim.term);
        let Some(body) = &procedure.body else { return self.survey.claims.extend(contract) };
        let mut interface = super::liveness::mentioned_by_call(self.terms, self.programs, id);
        interface.retain(|var| self.terms.var_kind(*var) != VarKind::State || procedure.state.contains(var));
        let own: Variables = procedure.inputs.iter().chain(&procedure.outputs).copied().collect();
        interface.extend(&own);
        let bound: Vec<Var> = own.iter().chain(&procedure.locals).copied().collect();
        self.open_scope(interface.iter().chain(&procedure.locals).copied().collect(), &bound);
        let visible = self.visible().into_iter().filter(|var| interface.contains(var)).collect();
        self.survey.procedures.insert(id, visible);

        let region = self.enter_region(body);
        let given = procedure.inputs.iter().chain(self.programs.call_writes(id));
        self.survey.regions[region].recalled.extend(given);
        self.program(body, interface);
        self.survey.claims.extend(contract);
    }

    fn program(&mut self, program: &'a Stmt, live_behind: Variables) {
        self.scope.live = Arc::new(live_at_loops(self.terms, self.programs, program, live_behind));
        self.survey.programs.push(program);
        self.statement(program);
    }

    fn enter_region(&mut self, statement: &Stmt) -> usize {
        let written = self.programs.effects(statement).writes;
        self.survey.regions.push(Region { written, recalled: Variables::new() });
        self.scope.regions.push(self.survey.regions.len() - 1);
        self.survey.regions.len() - 1
    }

    fn statement(&mut self, statement: &'a Stmt) {
        deep(|| match &statement.kind {
            StmtKind::Assign(pairs) => pairs.iter().for_each(|pair| self.recall(pair.1, 0)),
            StmtKind::Assert(_, claim) => {
                self.recall(claim.term, 0);
                if !self.is_opaque(claim.term) {
                    self.claim(claim.term);
                }
            }
            StmtKind::Spec(spec) => self.recall(spec.post, 1),
            StmtKind::Call(call) => {
                call.arguments.iter().for_each(|&argument| self.recall(argument, 0));
                self.called.insert(call.callee);
            }
            StmtKind::SaveOld(inner) => {
                self.enter_region(inner);
                self.statement(inner);
                self.scope.regions.pop();
            }
            StmtKind::While(lp) => self.visit_loop(lp),
            StmtKind::If(condition, ..) => {
                self.recall(*condition, 0);
                statement.children().into_iter().for_each(|child| self.statement(child));
            }
            _ => statement.children().into_iter().for_each(|child| self.statement(child)),
        });
    }

    fn visit_loop(&mut self, lp: &'a Arc<Loop>) {
        let term = |claim: &Claim| claim.term;
        lp.contract.pre.iter().map(term).chain([lp.guard]).for_each(|term| self.recall(term, 0));
        lp.contract.post.iter().for_each(|claim| self.recall(claim.term, 1));
        if self.survey.loops.iter().all(|site| site.lp.id != lp.id) {
            self.survey.loops.push(LoopSite {
                lp: lp.clone(),
                parent: self.scope.parent,

                variables: self.visible(),
                written: self.programs.body_effects(lp).writes.iter().copied().collect(),
                live: self.scope.live.get(&lp.id).cloned().unwrap_or_default(),
                regions: self.scope.regions.iter().rev().copied().collect(),
            });
        }
        let parent = self.scope.parent.replace(lp.id);
        self.enter_region(&lp.body);
        self.statement(&lp.body);
        self.scope.regions.pop();
        self.scope.parent = parent;
    }

    fn visible(&self) -> Vec<Var> {
        let by_name: IndexMap<&str, Var> =
            self.scope.variables.iter().map(|&var| (self.terms.name(var), var)).collect();
        by_name.into_values().filter(|var| self.scope.mentioned.contains(var)).collect()
    }

    /// Notes the saved values that `term` reads. Its first `own` levels of `old` belong to no region.
    fn recall(&mut self, term: Term, own: usize) {
        let terms = self.terms;
        let (mut level, mut depth) = (vec![term], 0);
        while !level.is_empty() {
            let olds = terms.subterms(level).filter(|&part| matches!(terms.kind(part), Kind::Old));
            level = olds.map(|old| terms.args(old)[0]).collect();
            depth += 1;
            let position = self.scope.regions.len().saturating_sub(depth - own.min(depth));
            if let Some(&region) = self.scope.regions.get(position) {
                self.survey.regions[region].recalled.extend(terms.free_vars(level.iter().copied()));
            }
        }
    }
}
