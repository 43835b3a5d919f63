//! Which variables a program mentions, and which of them can still matter at each loop.

use indexmap::{IndexMap, IndexSet};

use crate::logic::{Kind, Term, Terms, Var, VarKind};
use crate::program::{Contract, Label, Loop, LoopId, ProcId, Programs, Stmt, StmtKind};
use crate::syntax::deep;

pub type Variables = IndexSet<Var>;

/// The terms that stand in `statement` itself.
pub fn own_terms(statement: &Stmt) -> Vec<Term> {
    match &statement.kind {
        StmtKind::Assign(pairs) => pairs.iter().map(|pair| pair.1).collect(),
        StmtKind::Assert(_, claim) => vec![claim.term],
        StmtKind::Spec(spec) => vec![spec.post],
        StmtKind::If(condition, ..) => vec![*condition],
        StmtKind::While(lp) => [lp.guard].into_iter().chain(contract_terms(&lp.contract)).collect(),
        StmtKind::Call(call) => call.arguments.clone(),
        _ => Vec::new(),
    }
}

fn contract_terms(contract: &Contract) -> impl Iterator<Item = Term> {
    let claims = contract.pre.iter().chain(&contract.post).map(|claim| claim.term);
    claims.chain(contract.measure.terms.iter().copied())
}

/// The variables in `roots` and in their programs, with the globals of callees.
pub fn mentioned(terms: &Terms, programs: &Programs, roots: impl IntoIterator<Item = Term>) -> Variables {
    let mut mentions = Mentions { terms, programs, found: Variables::new(), called: IndexSet::new() };
    mentions.terms(roots);
    mentions.with_callees()
}

/// The globals that a call may read or write.
pub fn mentioned_by_call(terms: &Terms, programs: &Programs, id: ProcId) -> Variables {
    Mentions { terms, programs, found: Variables::new(), called: IndexSet::from([id]) }.with_callees()
}

struct Mentions<'a> {
    terms: &'a Terms,
    programs: &'a Programs,
    found: Variables,
    called: IndexSet<ProcId>,
}

impl Mentions<'_> {
    fn terms(&mut self, roots: impl IntoIterator<Item = Term>) {
        for term in self.terms.subterms_with_definitions(roots) {
            self.found.extend(self.terms.as_var(term));
            if let Kind::Operator(id) = self.terms.kind(term) {
                let operator = self.programs.operator(*id);
                deep(|| self.program(&operator.program));
                deep(|| self.terms([operator.post.term]));
            }
        }
    }

    fn program(&mut self, program: &Stmt) {
        for statement in program.descendants() {
            self.found.extend(statement.targets());
            self.terms(own_terms(statement));
        }
        self.called.extend(program.calls().map(|call| call.callee));
    }

    fn with_callees(mut self) -> Variables {
        let mut own = std::mem::take(&mut self.found);
        let mut visited = 0;
        while let Some(&id) = self.called.get_index(visited) {
            let procedure = self.programs.procedure(id);
            procedure.body.iter().for_each(|body| self.program(body));
            self.terms(contract_terms(&procedure.contract));
            self.found.extend(&procedure.declared_writes);
            visited += 1;
        }
        own.extend(self.found.into_iter().filter(|&var| self.terms.var_kind(var) != VarKind::Bound));
        own
    }
}

/// For each loop of `program`, the variables that may be read before they are next written.
pub fn live_at_loops(
    terms: &Terms,
    programs: &Programs,
    program: &Stmt,
    behind: Variables,
) -> IndexMap<LoopId, Variables> {
    let (labels, loops, callees) = Default::default();
    let mut liveness = Liveness { terms, programs, labels, loops, callees };
    liveness.before(program, behind, Pass::Record);
    liveness.loops
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// What is live behind the statement is not final yet.
    Estimate,
    Record,
}

struct Liveness<'a> {
    terms: &'a Terms,
    programs: &'a Programs,
    labels: IndexMap<Label, Variables>,
    loops: IndexMap<LoopId, Variables>,
    callees: IndexMap<ProcId, Variables>,
}

impl Liveness<'_> {
    fn before(&mut self, statement: &Stmt, mut live: Variables, pass: Pass) -> Variables {
        let (terms, programs) = (self.terms, self.programs);
        let mut read = mentioned(terms, programs, own_terms(statement));
        if let StmtKind::Spec(spec) = &statement.kind {
            read.retain(|var| !spec.vars.contains(var) || !terms.is_plain(spec.post));
        }
        statement.targets().iter().for_each(|target| _ = live.swap_remove(target));
        let mut live = deep(|| match &statement.kind {
            StmtKind::If(_, then, otherwise) => {
                let mut either = self.before(then, live.clone(), pass);
                either.extend(self.before(otherwise, live, pass));
                either
            }
            StmtKind::While(lp) => self.at_head(lp, &read, live, pass),
            StmtKind::Labelled(label, inner) => {
                let hidden = self.labels.insert(*label, live.clone());
                let live = self.before(inner, live, pass);
                self.labels.extend(hidden.map(|hidden| (*label, hidden)));
                live
            }
            StmtKind::Exit(label) => self.labels.get(label).cloned().unwrap_or_default(),
            StmtKind::Call(call) => {
                let globals = self.callees.entry(call.callee);
                live.extend(&*globals.or_insert_with(|| mentioned_by_call(terms, programs, call.callee)));
                live
            }
            _ => statement.children().iter().rev().fold(live, |live, child| self.before(child, live, pass)),
        });
        live.extend(read);
        live
    }

    fn at_head(&mut self, lp: &Loop, read: &Variables, mut live: Variables, pass: Pass) -> Variables {
        self.labels.insert(lp.id, live.clone());
        live.extend(read);
        live.extend(self.before(&lp.body, Variables::new(), Pass::Estimate));
        if pass == Pass::Record {
            self.before(&lp.body, live.clone(), pass);
            self.loops.insert(lp.id, live.clone());
        }
        live
    }
}
