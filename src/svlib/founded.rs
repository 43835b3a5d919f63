//! Shows that a witness's recursive functions are well founded. Otherwise their definitions may contradict
//! each other, and everything would follow from them.
//!
//! Each function becomes a procedure that makes the same calls under the same conditions, and the core
//! proves that the procedures end.

use crate::logic::{Fun, Kind, Op, Term, Terms, VarKind};
use crate::program::{
    Call, CallMode, Contract, Ending, Goal, Measure, Modality, Origin, ProcId, Procedure, Programs, Spec,
    SpecRole, Stmt, StmtKind, Subject, guess_recursion_measure,
};
use crate::syntax::{Span, deep};
use crate::verify::{Definitions, Engine, Options, Task, Unit, Verdict};

struct Calls<'a> {
    terms: &'a Terms,
    group: &'a [Fun],
    ids: &'a [ProcId],
    span: Span,
}

pub fn is_well_founded(terms: &Terms, engine: &Engine, group: &[Fun], span: Span, options: Options) -> bool {
    let mut programs = Programs::default();
    let ids: Vec<ProcId> = (0..group.len()).map(|position| programs.upcoming(position)).collect();
    let calls = Calls { terms, group, ids: &ids, span };
    let Some(procedures) = group.iter().map(|&fun| calls.procedure(fun)).collect() else { return false };
    programs.define(terms, procedures);
    for &id in &ids {
        let terms = guess_recursion_measure(terms, &programs, id);
        programs.set_measure(id, Measure { terms, span, origin: Origin::Guessed });
    }
    let unit = Unit { terms, programs: &programs, definitions: &Definitions::default() };
    ids.iter().all(|&id| {
        let goal = Goal { name: None, span, subject: Subject::Procedure(id, Modality::Wp) };
        let options = Options { infer: true, search: false, ..options.clone() };
        engine.verify(unit, &Task { goal, axioms: Vec::new(), options }).verdict == Verdict::Verified
    })
}

impl Calls<'_> {
    fn procedure(&self, fun: Fun) -> Option<Procedure> {
        let function = self.terms.function(fun);
        let definition = function.definition()?;
        Some(Procedure {
            name: function.name.to_string(),
            span: self.span,
            inputs: definition.parameters.clone(),
            outputs: Vec::new(),
            locals: Vec::new(),
            state: Vec::new(),
            body: Some(self.of(definition.body)?),
            declared_writes: Vec::new(),
            contract: Contract { ending: Ending::Required, ..Contract::guessed(Vec::new(), self.span) },
        })
    }

    fn member(&self, term: Term) -> Option<ProcId> {
        let (Kind::Fun(fun) | Kind::Lifted(_, fun)) = self.terms.kind(term) else { return None };
        self.group.iter().position(|member| member == fun).map(|position| self.ids[position])
    }

    fn recurses(&self, term: Term) -> bool {
        self.terms.subterms([term]).any(|part| self.member(part).is_some())
    }

    /// The calls that evaluating `term` makes. The result of one is never used, since the definitions are in doubt.
    fn of(&self, term: Term) -> Option<Stmt> {
        let (terms, arguments) = (self.terms, self.terms.args(term));
        let all =
            |parts: &[Term]| parts.iter().map(|&part| deep(|| self.of(part))).collect::<Option<Vec<_>>>();
        let statement = |kind| Stmt::new(kind, self.span);
        let kind = match (terms.kind(term), arguments, self.member(term), terms.as_binding(term)) {
            _ if !self.recurses(term) => StmtKind::Block(Vec::new()),
            (Kind::Fun(_), _, Some(callee), _) if !arguments.iter().any(|&part| self.recurses(part)) => {
                StmtKind::Call(Call {
                    callee,
                    arguments: arguments.to_vec(),
                    results: Vec::new(),
                    mode: CallMode::Ordinary,
                })
            }
            (_, _, Some(_), _) => return None,
            (Kind::Op(Op::Ite, _), &[condition, ref branches @ ..], ..) if !self.recurses(condition) => {
                let [then, otherwise] = <[Stmt; 2]>::try_from(all(branches)?).ok()?;
                StmtKind::If(condition, then.into(), otherwise.into())
            }
            (.., Some((vars, values, body))) => {
                debug_assert!(vars.iter().all(|&var| terms.var_kind(var) == VarKind::Bound));
                let known = vars
                    .iter()
                    .copied()
                    .zip(values.iter().copied())
                    .filter(|pair| !self.recurses(pair.1))
                    .collect();
                let mut statements = all(values)?;
                statements.push(statement(StmtKind::Spec(Spec {
                    vars,
                    post: Term::TRUE,
                    role: SpecRole::Assumption,
                })));
                statements.extend([statement(StmtKind::Assign(known)), deep(|| self.of(body))?]);
                StmtKind::Block(statements)
            }
            _ => StmtKind::Block(all(arguments)?),
        };
        Some(statement(kind))
    }
}
