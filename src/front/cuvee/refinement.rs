//! Reads refinements, and states forward simulation as one claim for each pair of operations.

use super::{Class, Language, Signature};
use crate::front::Checked;
use crate::front::smt::Elaborator;
use crate::front::smt::claims::claim_of;
use crate::front::smt::shape::{self, malformed};
use crate::logic::{Symbol, Term, Terms, Var, VarKind};
use crate::program::{
    Call, CallMode, CheckKind, Claim, Goal, Modality, Operator, Origin, RefinementPart, Stmt, StmtKind,
    Subject,
};
use crate::syntax::{Diagnostic, Sexp, Span};

/// A class, and the variables that stand for its fields in the relation.
struct Side {
    class: Class,
    state: Vec<Var>,
}

struct Refinement {
    abstracted: Side,
    concrete: Side,
    relation: Claim,
}

/// One class's operation in a pair, with the variables that it is called on.
struct Half<'a> {
    side: &'a Side,
    operation: &'a Signature,
    inputs: &'a [Var],
    outputs: Vec<Var>,
}

/// Whether to add a claim that follows from the others, and tells which part of a failing one broke.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Term,
    Goal,
}

impl Language<'_> {
    pub(super) fn refines(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Term> {
        let claims = self.simulation(elaborator, sexp, Purpose::Term)?;
        Ok(elaborator.terms.rigid(elaborator.terms.and(claims.into_iter().map(|(_, claim)| claim.term))))
    }

    pub(super) fn verify_refinement(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Vec<Goal>> {
        let goal = |(name, claim): (String, Claim)| Goal {
            name: Some(name),
            span: claim.span(),
            subject: Subject::Formula(claim),
        };
        Ok(self.simulation(elaborator, sexp, Purpose::Goal)?.into_iter().map(goal).collect())
    }

    fn simulation(
        &self,
        elaborator: &mut Elaborator,
        sexp: &Sexp,
        purpose: Purpose,
    ) -> Checked<Vec<(String, Claim)>> {
        let refinement = self.refinement(elaborator, sexp)?;
        let (abstracted, concrete) = (&refinement.abstracted.class, &refinement.concrete.class);
        check_pairing(elaborator.terms, abstracted, concrete, sexp.span)?;
        let claim = |(name, operation): (&String, &Signature)| {
            let term = self.operation_refines(elaborator, &refinement, name, purpose);
            let title = format!("{}.{name} refines {}.{name}", concrete.name, abstracted.name);
            (title, Claim::new(term, operation.span, Origin::Written))
        };
        Ok(concrete.operations.iter().map(claim).collect())
    }

    fn refinement(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Refinement> {
        if let Some(keyword) =
            sexp.list().into_iter().flatten().find(|part| part.keyword() == Some(":synthesize"))
        {
            return Err(Diagnostic::error(keyword.span, "`:synthesize` is not supported")
                .hint("write the relation out"));
        }
        let [abstracted, concrete, written] =
            shape::arguments(sexp, "two classes and a relation, as in `(verify-refinement A C R)`")?;
        let by_name = abstracted.symbol().is_some();
        if by_name != concrete.symbol().is_some() {
            return Err(malformed(
                concrete,
                "both classes by name alone, or both with variables for their fields",
            ));
        }
        let names = [abstracted, concrete].into_iter().filter_map(Sexp::form).flat_map(|form| form.1);
        shape::distinct_names(names.filter_map(|field| field.list()?.first()), "is listed twice")?;
        let (abstracted, concrete) = (self.side(elaborator, abstracted)?, self.side(elaborator, concrete)?);
        let state = [&abstracted.state[..], &concrete.state].concat();
        let relation = if by_name {
            named_relation(elaborator, written, &state)?
        } else {
            written_relation(elaborator, written, &state)?
        };
        Ok(Refinement {
            abstracted,
            concrete,
            relation: Claim { part: Some(RefinementPart::Relation), ..claim_of(relation, written) },
        })
    }

    fn side(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Side> {
        let terms = elaborator.terms;
        let Some([name, fields @ ..]) = sexp.list() else {
            let class = self.class_named(sexp)?;
            return Ok(Side { state: like(terms, &class.fields, &format!("{}.", class.name)), class });
        };
        let class = self.class_named(name)?;
        let state = elaborator.sorted_vars(
            &Sexp { shape: crate::syntax::Shape::List(fields), span: sexp.span },
            VarKind::Bound,
        )?;
        if sorts_text(terms, &state) != sorts_text(terms, &class.fields) {
            let message = format!(
                "the fields of `{}` have the sorts ({})",
                class.name,
                sorts_text(terms, &class.fields)
            );
            return Err(Diagnostic::error(sexp.span, message).related(class.span, "defined here"));
        }
        Ok(Side { class, state })
    }

    /// `pre_A ∧ R ⇒ pre_C ∧ (wp body_C (dia body_A (outputs equal ∧ R)))`, for all states and inputs.
    fn operation_refines(
        &self,
        elaborator: &Elaborator,
        refinement: &Refinement,
        name: &str,
        purpose: Purpose,
    ) -> Term {
        let terms = elaborator.terms;
        let inputs = like(terms, &refinement.abstracted.class.operations[name].inputs, "");
        let [abstracted, concrete] = [&refinement.abstracted, &refinement.concrete].map(|side| {
            let operation = &side.class.operations[name];
            Half {
                side,
                operation,
                inputs: &inputs,
                outputs: like(terms, &operation.outputs, &format!("{}.", side.class.name)),
            }
        });
        let span = concrete.operation.span;
        let operator = |modality, statements, post| {
            self.add_operator(
                elaborator,
                Operator { modality, program: Stmt::block(statements, span), post, span },
            )
        };
        let part = |term, part| Claim { part: Some(part), ..Claim::new(term, span, Origin::Written) };
        let assertion = |kind, claim| Stmt::new(StmtKind::Assert(kind, claim), span);

        let pairs = abstracted.outputs.iter().zip(&concrete.outputs);
        let same_outputs = part(
            terms.and(pairs.map(|(one, other)| terms.eq(one.term(), other.term()))),
            RefinementPart::Outputs,
        );
        let mut answer = abstracted.run();
        let mut answers = Vec::new();
        if purpose == Purpose::Goal && same_outputs.term != Term::TRUE {
            answers.push(operator(Modality::Dia, answer.clone(), same_outputs.clone()));
        }
        if same_outputs.term != Term::TRUE {
            answer.push(assertion(CheckKind::Postcondition, same_outputs));
        }
        answers.push(operator(Modality::Dia, answer, refinement.relation.clone()));
        let simulates =
            operator(self.modality, concrete.run(), part(terms.and(answers), RefinementPart::Relation));

        let [pre_abstract, pre_concrete] = [&abstracted, &concrete].map(|half| self.precondition(half));
        let holds =
            |half: &Half, pre: &[Claim]| half.at_entry(terms, terms.and(pre.iter().map(|claim| claim.term)));
        let mut due = vec![terms.implies(holds(&concrete, &pre_concrete), simulates)];
        if !pre_concrete.is_empty() {
            let check = |claim: &Claim| {
                assertion(
                    CheckKind::CallPrecondition,
                    Claim { part: Some(RefinementPart::Precondition), ..claim.clone() },
                )
            };
            let checks = operator(
                Modality::Box,
                pre_concrete.iter().map(check).collect(),
                part(Term::TRUE, RefinementPart::Precondition),
            );
            due.insert(0, concrete.at_entry(terms, checks));
        }
        let related = if name == "init" { Term::TRUE } else { refinement.relation.term };
        let claim = terms.implies(terms.and([holds(&abstracted, &pre_abstract), related]), terms.and(due));
        let halves =
            [abstracted, concrete].into_iter().flat_map(|half| [half.side.state.clone(), half.outputs]);
        let all: Vec<Var> =
            halves.flatten().chain(inputs.clone()).chain(self.names.borrow().state.clone()).collect();
        terms.forall(&all, claim)
    }

    fn precondition(&self, half: &Half) -> Vec<Claim> {
        self.programs.borrow().procedure(half.operation.id).contract.pre.clone()
    }
}

impl Half<'_> {
    /// `term`, which is about the class's fields and the operation's inputs, read in this pair's variables.
    fn at_entry(&self, terms: &Terms, term: Term) -> Term {
        let own = self.side.class.fields.iter().chain(&self.operation.inputs).copied();
        let values = self.side.state.iter().chain(self.inputs).map(|var| var.term());
        if term == Term::TRUE { term } else { terms.let_in(&own.zip(values).collect::<Vec<_>>(), term) }
    }

    /// The fields are loaded and stored around the body, so that a class can be compared with itself.
    fn run(&self) -> Vec<Stmt> {
        let copy = |to: &[Var], from: &[Var]| {
            StmtKind::Assign(to.iter().zip(from).map(|(&to, from)| (to, from.term())).collect())
        };
        let (fields, state) = (&self.side.class.fields, &self.side.state);
        let arguments = self.inputs.iter().map(|input| input.term()).collect();
        let call = Call {
            callee: self.operation.id,
            arguments,
            results: self.outputs.clone(),
            mode: CallMode::BodyOnly,
        };
        [copy(fields, state), StmtKind::Call(call), copy(state, fields)]
            .map(|kind| Stmt::new(kind, self.operation.span))
            .into()
    }
}

/// New variables with the sorts of `vars`, and their names behind `prefix`.
fn like(terms: &Terms, vars: &[Var], prefix: &str) -> Vec<Var> {
    vars.iter()
        .map(|&var| terms.var(&format!("{prefix}{}", terms.name(var)), terms.var_sort(var), VarKind::Bound))
        .collect()
}

fn sorts_text(terms: &Terms, vars: &[Var]) -> String {
    vars.iter().map(|&var| terms.sort_text(terms.var_sort(var))).collect::<Vec<_>>().join(" ")
}

fn named_relation(elaborator: &mut Elaborator, written: &Sexp, state: &[Var]) -> Checked<Term> {
    let (terms, name) = (elaborator.terms, shape::symbol(written)?);
    let arguments: Vec<Term> = state.iter().map(|var| var.term()).collect();
    let applied = match elaborator.scope.global(name) {
        Some(Symbol::Fun(fun)) => {
            elaborator.hook.uses(fun, written.span);
            terms.try_call(fun, &arguments, None).ok()
        }
        _ if state.is_empty() => Some(elaborator.term(written)?),
        _ => None,
    };
    applied.filter(|&term| terms.sort(term) == crate::logic::Sort::BOOL).ok_or_else(|| {
        let message = format!(
            "`{name}` must be a predicate of the fields of both classes, ({})",
            sorts_text(terms, state)
        );
        Diagnostic::error(written.span, message)
    })
}

fn written_relation(elaborator: &mut Elaborator, written: &Sexp, state: &[Var]) -> Checked<Term> {
    let relation = elaborator.with_vars(state, |elaborator| elaborator.formula(written, "a relation"))?;
    let terms = elaborator.terms;
    let is_outer = |var: &Var| terms.var_kind(*var) == VarKind::Bound && !state.contains(var);
    if !terms.is_plain(relation) || terms.free_vars([relation]).iter().any(is_outer) {
        let message = "a relation cannot hold a program, `old` or a variable that is bound around it";
        return Err(Diagnostic::error(written.span, message)
            .hint("a program can stand in a `define-fun` that the relation uses"));
    }
    Ok(relation)
}

fn check_pairing(terms: &Terms, abstracted: &Class, concrete: &Class, span: Span) -> Checked<()> {
    for (one, other) in [(abstracted, concrete), (concrete, abstracted)] {
        for (name, operation) in &one.operations {
            let Some(partner) = other.operations.get(name) else {
                let message =
                    format!("`{}` has no operation `{name}` to pair with that of `{}`", other.name, one.name);
                let error = Diagnostic::error(span, message).related(operation.span, "this has no partner");
                return Err(error.suggest(name, other.operations.keys().map(String::as_str)));
            };
            let [own, theirs] = [operation, partner].map(|it| {
                format!("({}) ({})", sorts_text(terms, &it.inputs), sorts_text(terms, &it.outputs))
            });
            if own != theirs {
                let message = format!(
                    "`{name}` has the sorts {own} in `{}`, but {theirs} in `{}`",
                    one.name, other.name
                );
                return Err(Diagnostic::error(span, message)
                    .related(operation.span, own)
                    .related(partner.span, theirs));
            }
        }
    }
    if !abstracted.operations.contains_key("init") {
        let error = Diagnostic::error(span, "a refinement needs an operation `init` in both classes");
        return Err(error.hint("without it, nothing shows that the relation ever holds"));
    }
    Ok(())
}
