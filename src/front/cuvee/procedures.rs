//! Reads procedures, classes and calls.

use indexmap::{IndexMap, IndexSet};

use super::statements::extend_measure;
use super::{Class, Language, Signature};
use crate::front::Checked;
use crate::front::smt::claims::claim;
use crate::front::smt::shape::{self, malformed};
use crate::front::smt::{Elaborator, Local};
use crate::logic::{Kind, Term, Terms, Var, VarKind};
use crate::program::{
    Call, CallMode, Claim, Contract, Measure, Origin, ProcId, Procedure, Stmt, guess_recursion_measure,
};
use crate::syntax::{Diagnostic, Sexp, Span};

const FORM: &str = "`NAME (INPUT …) (OUTPUT …) STATEMENT … ATTRIBUTE …`";

/// A procedure's text from its name on, and where it stands.
pub(super) type Written<'s> = (&'s [Sexp<'s>], Span);

pub(super) fn each_listed<'s>(members: &'s [Sexp<'s>]) -> Checked<Vec<Written<'s>>> {
    members
        .iter()
        .map(|member| Ok((shape::list(member, &format!("a list of {FORM}"))?, member.span)))
        .collect()
}

impl Language<'_> {
    pub(super) fn define_procedures(
        &self,
        elaborator: &mut Elaborator,
        written: &[Written],
    ) -> Checked<Vec<ProcId>> {
        for name in written.iter().filter_map(|(parts, _)| parts.first()) {
            if let Some((text, earlier)) = self.names.borrow().procedures.get_key_value(shape::symbol(name)?)
            {
                let error =
                    Diagnostic::error(name.span, format!("the procedure `{text}` is defined already"));
                return Err(error.related(earlier.span, "first here"));
            }
        }
        let group = self.group(elaborator, written, "", &[])?;
        let ids = group.values().map(|signature| signature.id).collect();
        self.names.borrow_mut().procedures.extend(group);
        Ok(ids)
    }

    pub(super) fn define_class(
        &self,
        elaborator: &mut Elaborator,
        sexp: &Sexp,
        parts: &[Sexp],
    ) -> Checked<()> {
        let [name, fields, operations @ ..] = parts else {
            return Err(malformed(sexp, "`(define-class NAME ((FIELD SORT) …) OPERATION …)`"));
        };
        let (span, name) = (name.span, shape::symbol(name)?.to_owned());
        if let Some(earlier) = self.names.borrow().classes.get(&name) {
            return Err(Diagnostic::error(span, format!("the class `{name}` is defined already"))
                .related(earlier.span, "first here"));
        }
        let (fields, written) = (elaborator.parameters(fields, VarKind::State)?, each_listed(operations)?);
        let operations = elaborator.with_vars(&fields, |elaborator| {
            self.group(elaborator, &written, &format!("{name}."), &fields)
        })?;
        self.names.borrow_mut().classes.insert(name.clone(), Class { name, span, fields, operations });
        Ok(())
    }

    /// Defines procedures that may call each other.
    fn group(
        &self,
        elaborator: &mut Elaborator,
        written: &[Written],
        prefix: &str,
        fields: &[Var],
    ) -> Checked<IndexMap<String, Signature>> {
        shape::distinct_names(written.iter().filter_map(|(parts, _)| parts.first()), "is defined twice")?;
        let mut group = IndexMap::new();
        for (position, &(parts, span)) in written.iter().enumerate() {
            let [name, inputs, outputs, ..] = parts else {
                return Err(Diagnostic::error(span, format!("expected {FORM}")));
            };
            let id = self.programs.borrow().upcoming(position);
            group.insert(
                shape::symbol(name)?.to_owned(),
                signature(elaborator, id, name.span, inputs, outputs)?,
            );
        }
        self.place.borrow_mut().group = group.clone();
        let state = [&self.names.borrow().state[..], fields].concat();
        let mut procedures = Vec::new();
        for ((name, signature), &(parts, span)) in group.iter().zip(written) {
            let (inputs, outputs) = (signature.inputs.clone(), signature.outputs.clone());
            let (locals, declared_writes, contract) =
                (Vec::new(), Vec::new(), Contract::guessed(Vec::new(), span));
            let name = format!("{prefix}{name}");
            let mut procedure = Procedure {
                name,
                span,
                inputs,
                outputs,
                locals,
                state: state.clone(),
                body: None,
                declared_writes,
                contract,
            };
            self.in_program(elaborator, |elaborator| self.complete(elaborator, &mut procedure, &parts[3..]))?;
            procedures.push(procedure);
        }
        self.place.borrow_mut().group.clear();
        self.add_group(elaborator.terms, procedures, group.values().map(|signature| signature.id));
        Ok(group)
    }

    fn add_group(&self, terms: &Terms, procedures: Vec<Procedure>, ids: impl Iterator<Item = ProcId>) {
        let mut programs = self.programs.borrow_mut();
        programs.define(terms, procedures);
        for id in ids {
            let Measure { origin, span, .. } = programs.procedure(id).contract.measure;
            if origin == Origin::Guessed && programs.is_recursive(id) {
                let guess = guess_recursion_measure(terms, &programs, id);
                programs.set_measure(id, Measure { terms: guess, span, origin });
            }
        }
    }

    /// Reads the locals, the body and the contract.
    fn complete(
        &self,
        elaborator: &mut Elaborator,
        procedure: &mut Procedure,
        parts: &[Sexp],
    ) -> Checked<()> {
        let (mut statements, attributes) = shape::split_at_keyword(parts);
        let parameters = [&procedure.inputs[..], &procedure.outputs].concat();
        while let Some(("local", declared)) = statements.first().and_then(Sexp::form) {
            add_locals(elaborator, procedure, declared, statements[0].span)?;
            statements = &statements[1..];
        }
        let visible = [&parameters[..], &procedure.locals].concat();
        let body = elaborator.with_vars(&visible, |elaborator| self.statements(elaborator, statements))?;
        elaborator.with_vars(&parameters, |elaborator| read_contract(elaborator, procedure, attributes))?;
        if body.is_empty() {
            procedure.declared_writes = changed_state(elaborator.terms, &procedure.contract.post);
            procedure.locals.clear();
            self.findings.borrow_mut().warnings.extend(unwritten_state_warning(elaborator.terms, procedure));
        } else {
            procedure.body = Some(Stmt::block(body, procedure.span));
        }
        Ok(())
    }

    pub(super) fn procedure_named(&self, name: &Sexp) -> Checked<Signature> {
        let (text, place, names) = (shape::symbol(name)?, self.place.borrow(), self.names.borrow());
        if place.operators > 0 && place.group.contains_key(text) {
            let message =
                format!("`{text}` cannot be called inside an operator that is part of its own definition");
            return Err(Diagnostic::error(name.span, message));
        }
        place.group.get(text).or(names.procedures.get(text)).cloned().ok_or_else(|| {
            let known = place.group.keys().chain(names.procedures.keys()).map(String::as_str);
            Diagnostic::error(name.span, format!("unknown procedure `{text}`")).suggest(text, known)
        })
    }

    pub(super) fn class_named(&self, name: &Sexp) -> Checked<Class> {
        let (text, names) = (shape::symbol(name)?, self.names.borrow());
        names.classes.get(text).cloned().ok_or_else(|| {
            Diagnostic::error(name.span, format!("unknown class `{text}`"))
                .suggest(text, names.classes.keys().map(String::as_str))
        })
    }

    pub(super) fn call(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Call> {
        let terms = elaborator.terms;
        let [name, given, receivers] = shape::arguments(sexp, "`(call NAME (TERM …) (VARIABLE …))`")?;
        let callee = self.procedure_named(name)?;
        let counted = |list, due: &[Var], what: &str| match shape::list(list, &format!("a list of {what}s"))?
        {
            items if items.len() == due.len() => Ok(items),
            items => {
                let plural = if due.len() == 1 { "" } else { "s" };
                let message =
                    format!("`{name}` has {} {what}{plural}, but the call gives {}", due.len(), items.len());
                Err(Diagnostic::error(list.span, message).related(callee.span, "defined here"))
            }
        };
        let mut arguments = Vec::new();
        for (argument, &input) in counted(given, &callee.inputs, "input")?.iter().zip(&callee.inputs) {
            let role = format!("the input `{}` of `{name}`", terms.name(input));
            arguments.push(elaborator.term_of(argument, terms.var_sort(input), &role)?);
        }
        let receivers = counted(receivers, &callee.outputs, "output")?;
        let results = self.targets(elaborator, receivers)?;
        for ((&result, &output), written) in results.iter().zip(&callee.outputs).zip(receivers) {
            let [found, due] = [result, output].map(|var| terms.var_sort(var));
            if found != due {
                let [found, due] = [found, due].map(|sort| terms.sort_text(sort));
                let message = format!(
                    "the output `{}` of `{name}` is {due}, but `{written}` is {found}",
                    terms.name(output)
                );
                return Err(Diagnostic::error(written.span, message));
            }
        }
        self.note_call_writes(callee.id, sexp.span);
        Ok(Call { callee: callee.id, arguments, results, mode: CallMode::Ordinary })
    }

    fn note_call_writes(&self, callee: ProcId, span: Span) {
        let programs = self.programs.borrow();
        if callee < programs.upcoming(0) {
            for &var in programs.call_writes(callee) {
                self.findings.borrow_mut().assigned.entry(var).or_insert(span);
            }
        }
    }
}

/// An output with the name of an input is that input.
fn signature(
    elaborator: &mut Elaborator,
    id: ProcId,
    span: Span,
    inputs: &Sexp,
    listed: &Sexp,
) -> Checked<Signature> {
    let terms = elaborator.terms;
    let inputs = elaborator.parameters(inputs, VarKind::Bound)?;
    let by_name: IndexMap<&str, Var> = inputs.iter().map(|&input| (terms.name(input), input)).collect();
    let mut outputs = elaborator.parameters(listed, VarKind::Bound)?;
    for (output, written) in outputs.iter_mut().zip(listed.list().unwrap_or_default()) {
        match by_name.get(terms.name(*output)) {
            Some(&input) if terms.var_sort(input) == terms.var_sort(*output) => *output = input,
            Some(_) => {
                return Err(Diagnostic::error(
                    written.span,
                    format!("`{}` has another sort as an input", terms.name(*output)),
                ));
            }
            None => {}
        }
    }
    Ok(Signature { id, span, inputs, outputs })
}

fn add_locals(
    elaborator: &mut Elaborator,
    procedure: &mut Procedure,
    declared: &[Sexp],
    span: Span,
) -> Checked<()> {
    let terms = elaborator.terms;
    let locals =
        elaborator.parameters(&Sexp { shape: crate::syntax::Shape::List(declared), span }, VarKind::Bound)?;
    let earlier = procedure.inputs.iter().chain(&procedure.outputs).chain(&procedure.locals);
    let taken: IndexSet<&str> = earlier.map(|&var| terms.name(var)).collect();
    if let Some((&local, written)) =
        locals.iter().zip(declared).find(|(local, _)| taken.contains(terms.name(**local)))
    {
        return Err(Diagnostic::error(
            written.span,
            format!("this procedure has a variable `{}` already", terms.name(local)),
        ));
    }
    procedure.locals.extend(locals);
    Ok(())
}

/// The parameters are bound. Names that a clause may not use are hidden, lest they be taken for constants.
fn read_contract(elaborator: &mut Elaborator, procedure: &mut Procedure, attributes: &[Sexp]) -> Checked<()> {
    let terms = elaborator.terms;
    for &local in &procedure.locals {
        elaborator.scope.bind(
            terms.name(local),
            Local::Hidden("is local to the body, so the contract cannot speak of it"),
        );
    }
    for attribute in shape::attributes(attributes)? {
        let (depth, contract) = (elaborator.scope.depth(), &mut procedure.contract);
        if attribute.keyword != ":postcondition" {
            for &output in procedure.outputs.iter().filter(|output| !procedure.inputs.contains(output)) {
                elaborator.scope.bind(
                    terms.name(output),
                    Local::Hidden("is an output, which has no value before the call"),
                );
            }
        }
        match attribute.keyword {
            ":precondition" => contract.pre.push(claim(elaborator, attribute.value()?, "a precondition")?),
            ":postcondition" => contract.post.push(claim(elaborator, attribute.value()?, "a postcondition")?),
            ":termination" => extend_measure(elaborator, &mut contract.measure, attribute.value()?)?,
            _ => return Err(attribute.unknown(&[":precondition", ":postcondition", ":termination"])),
        }
        elaborator.scope.unbind_to(depth);
    }
    Ok(())
}

/// The state that a postcondition reads both under `old` and outside it. With no body to tell what is
/// written, taking such state as unchanged would turn `g = old g + 1` into a proof of anything.
fn changed_state(terms: &Terms, post: &[Claim]) -> Vec<Var> {
    let roots = || post.iter().map(|claim| claim.term);
    let olds: Vec<Term> = terms.subterms(roots()).filter(|&part| *terms.kind(part) == Kind::Old).collect();
    let placeholder = |&old: &Term| (old, terms.var("old", terms.sort(old), VarKind::Fresh).term());
    let now = terms.free_vars(roots().map(|root| terms.substitute(root, olds.iter().map(placeholder))));
    let earlier = terms.free_vars(olds.iter().copied());
    now.intersection(&earlier).copied().filter(|&var| terms.var_kind(var) == VarKind::State).collect()
}

/// A postcondition about state that the call does not write can only cut runs off, which is seldom meant.
fn unwritten_state_warning(terms: &Terms, procedure: &Procedure) -> Option<Diagnostic> {
    procedure.contract.post.iter().find_map(|claim| {
        let read = terms.free_vars([claim.term]);
        let is_written =
            |var: &Var| procedure.outputs.contains(var) || procedure.declared_writes.contains(var);
        let state = read.iter().find(|&&var| terms.var_kind(var) == VarKind::State)?;
        let (name, var) = (&procedure.name, terms.name(*state));
        let message = format!(
            "`{name}` has no body, so it does not write `{var}`: its calls assume this of `{var}` as it is"
        );
        let hint = format!("to have it written, give it a body such as `(spec ({var}) true …)`");
        (!read.iter().any(is_written)).then(|| Diagnostic::warning(claim.span(), message).hint(hint))
    })
}
