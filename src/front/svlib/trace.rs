//! Reads `select-trace`. Whether its steps can be performed shows only when it is followed.

use super::Script;
use super::attributes::text;
use super::tree::{Annotation, Place};
use crate::front::Checked;
use crate::front::smt::shape::{self, malformed};
use crate::logic::{Definition, Fun, FunKind, Symbol, Term, Var, VarKind};
use crate::syntax::{Diagnostic, Sexp, Shape, Span, deep};

const FORM: &str =
    "`(select-trace (model …) (init-global-vars …) (entry-proc NAME) (steps …) (incorrect-annotation …))`";

pub struct Trace {
    pub span: Span,
    /// The parts before the conclusion as they were written, each on one line.
    pub opening: Vec<String>,
    /// The other parts.
    pub closing: Vec<String>,
    /// The values of constants, and the first values of global variables.
    pub initial: Vec<(Var, Term)>,
    pub functions: Vec<(Fun, Definition)>,
    pub entry: usize,
    pub steps: Vec<Step>,
    pub conclusion: Conclusion,
    pub using: Vec<(Place, Annotation)>,
}

pub struct Step {
    pub kind: StepKind,
    /// A value that no term denotes is left out.
    pub values: Vec<(String, Option<Term>)>,
    pub span: Span,
    pub text: String,
}

#[derive(PartialEq, Eq)]
pub enum StepKind {
    Start(String),
    Havoc,
    Choice(usize),
    Leap(String),
}

pub enum Conclusion {
    /// The trace breaks all these attributes of the statement with this tag.
    Violation { tag: String, attributes: Vec<String>, span: Span },
    /// It claims only that some step cannot be performed.
    InvalidStep,
}

fn part<'a>(sexp: &Sexp<'a>, name: &str) -> Checked<&'a [Sexp<'a>]> {
    let arguments = sexp.form().filter(|form| form.0 == name).map(|form| form.1);
    arguments.ok_or_else(|| malformed(sexp, &format!("`({name} …)`")))
}

/// Whether `sexp` holds an element of a declared sort, under the name that some solver has for it.
fn is_abstract(sexp: &Sexp) -> bool {
    match sexp.shape {
        Shape::List(items) => deep(|| items.iter().any(is_abstract)),
        _ => sexp.symbol().is_some_and(|name| name.starts_with('@') || name.contains("!val!")),
    }
}

impl Script {
    pub fn trace(&mut self, sexp: &Sexp) -> Checked<Trace> {
        let parts = part(sexp, "select-trace")?;
        let [model, globals, entry, steps, conclusion, using @ ..] = parts else {
            return Err(malformed(sexp, FORM));
        };
        let [name] = part(entry, "entry-proc")? else { return Err(malformed(entry, "`(entry-proc NAME)`")) };
        let missing = || Diagnostic::error(name.span, format!("there is no procedure `{name}`"));
        let mut trace = Trace {
            span: sexp.span,
            opening: parts[..4].iter().map(Sexp::to_string).collect(),
            closing: parts[4..].iter().map(Sexp::to_string).collect(),
            initial: Vec::new(),
            functions: Vec::new(),
            entry: *self.program.procedure_names.get(shape::symbol(name)?).ok_or_else(missing)?,
            steps: Vec::new(),
            conclusion: read_conclusion(conclusion)?,
            using: Vec::new(),
        };
        let outside = self.scope.mark();
        part(model, "model")?.iter().try_for_each(|entry| self.model_entry(entry, &mut trace))?;
        for pair in part(globals, "init-global-vars")? {
            let [name, value] = shape::tuple(pair, "a variable and its value, such as `(x 1)`")?;
            let var = self.elaborator().variable(name).ok().filter(|var| self.program.globals.contains(var));
            let var = var.ok_or_else(|| malformed(name, "a global variable"))?;
            self.initial_value(var, value, &mut trace)?;
        }
        trace.steps = part(steps, "steps")?.iter().map(|step| self.step(step)).collect::<Checked<_>>()?;
        using.iter().try_for_each(|used| self.used_annotation(used, &mut trace))?;
        self.scope.restore(outside);
        Ok(trace)
    }

    fn model_entry(&mut self, sexp: &Sexp, trace: &mut Trace) -> Checked<()> {
        let [name, parameters, _, body] = part(sexp, "define-fun")? else {
            return Err(malformed(sexp, "`(define-fun NAME ((NAME SORT) …) SORT TERM)`"));
        };
        match self.resolve(shape::symbol(name)?) {
            _ if is_abstract(body) => Ok(()),
            // A helper that the other definitions use.
            None => self.elaborator().declaration(sexp).transpose().map(drop),
            Some(Symbol::Var(var)) if self.terms.var_kind(var) == VarKind::Constant => {
                self.initial_value(var, body, trace)
            }
            Some(Symbol::Fun(fun)) if self.terms.function(fun).kind == FunKind::Declared => {
                let mut elaborator = self.elaborator();
                let (terms, vars) = (elaborator.terms, elaborator.parameters(parameters, VarKind::Bound)?);
                if !vars.iter().map(|&var| terms.var_sort(var)).eq(terms
                    .function(fun)
                    .parameters
                    .iter()
                    .copied())
                {
                    return Err(malformed(parameters, "the parameters of the function's declaration"));
                }
                let value = elaborator
                    .with_vars(&vars, |inner| inner.term_of(body, terms.function(fun).result, "the value"))?;
                self.check_closed(value, &vars, body)?;
                trace
                    .functions
                    .push((fun, Definition { parameters: vars, body: value, group: Default::default() }));
                Ok(())
            }
            Some(_) => Err(malformed(name, "a constant or function that is declared and not defined")),
        }
    }

    fn initial_value(&mut self, var: Var, written: &Sexp, trace: &mut Trace) -> Checked<()> {
        if let Some(value) = self.value(written)? {
            let due = self.terms.var_sort(var);
            trace.initial.push((var, self.elaborator().fit(value, due, written.span, "the value")?));
        }
        Ok(())
    }

    fn value(&mut self, written: &Sexp) -> Checked<Option<Term>> {
        if is_abstract(written) {
            return Ok(None);
        }
        let value = self.elaborator().term(written)?;
        self.check_closed(value, &[], written).map(|()| Some(value))
    }

    fn check_closed(&self, value: Term, parameters: &[Var], written: &Sexp) -> Checked<()> {
        let is_closed = self.terms.free_vars([value]).iter().all(|var| parameters.contains(var));
        if is_closed { Ok(()) } else { Err(malformed(written, "a value")) }
    }

    fn step(&mut self, sexp: &Sexp) -> Checked<Step> {
        let (kind, pairs) = match sexp.form() {
            Some(("init-proc-vars", [name, pairs @ ..])) => {
                (StepKind::Start(shape::symbol(name)?.to_owned()), pairs)
            }
            Some(("havoc", pairs)) => (StepKind::Havoc, pairs),
            Some(("choice", [branch])) => (StepKind::Choice(shape::numeral(branch)? as usize), &[][..]),
            Some(("leap", [tag, pairs @ ..])) => (StepKind::Leap(shape::symbol(tag)?.to_owned()), pairs),
            _ => return Err(malformed(sexp, "a step: `init-proc-vars`, `havoc`, `choice` or `leap`")),
        };
        let read = |pair: &Sexp| {
            let [name, value] = shape::tuple(pair, "a variable and its value, such as `(x 1)`")?;
            Ok((shape::symbol(name)?.to_owned(), self.value(value)?))
        };
        let values = pairs.iter().map(read).collect::<Checked<_>>()?;
        Ok(Step { kind, values, span: sexp.span, text: sexp.to_string() })
    }

    fn used_annotation(&mut self, sexp: &Sexp, trace: &mut Trace) -> Checked<()> {
        let [tag, attributes @ ..] = part(sexp, "using-annotation")? else {
            return Err(malformed(sexp, "`(using-annotation TAG ATTRIBUTE …)`"));
        };
        let (name, attributes) = (shape::symbol(tag)?, shape::attributes(attributes)?);
        self.check_keywords(&attributes)?;
        for place in self.program.tagged(name) {
            let annotations = self.annotations(place, &attributes, Some(name))?;
            trace.using.extend(annotations.into_iter().map(|annotation| (place, annotation)));
        }
        Ok(())
    }
}

fn read_conclusion(sexp: &Sexp) -> Checked<Conclusion> {
    match sexp.form() {
        Some(("incorrect-annotation", [tag, attributes @ ..])) if !attributes.is_empty() => {
            let attributes = shape::attributes(attributes)?.iter().map(text).collect();
            Ok(Conclusion::Violation { tag: shape::symbol(tag)?.to_owned(), attributes, span: sexp.span })
        }
        Some(("invalid-step", [_])) => Ok(Conclusion::InvalidStep),
        _ => Err(malformed(sexp, "`(incorrect-annotation TAG ATTRIBUTE …)` or `(invalid-step STEP)`")),
    }
}
