//! Reads `wp`, `box`, `dia`, `old` and triples.

use std::sync::Arc;

use super::Language;
use super::statements::{Invariant, STATEMENTS};
use crate::front::Checked;
use crate::front::smt::claims::claim;
use crate::front::smt::{Elaborator, Hook, shape};
use crate::logic::{Fun, Term};
use crate::program::{Claim, Loop, Modality, Operator, Origin, Spec, SpecRole, Stmt, StmtKind};
use crate::syntax::{Diagnostic, Sexp, Span};

impl Hook for Language<'_> {
    fn form(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Option<Checked<Term>> {
        Some(match sexp.form()?.0 {
            "wp" => self.operator(elaborator, Modality::Wp, sexp),
            "box" => self.operator(elaborator, Modality::Box, sexp),
            "dia" => self.operator(elaborator, Modality::Dia, sexp),
            "old" => old(elaborator, sexp),
            "refines" => self.refines(elaborator, sexp),
            name if STATEMENTS.contains(&name)
                && name != "choose"
                && elaborator.scope.global(name).is_none() =>
            {
                Err(Diagnostic::error(sexp.span, "expected a term, but this is a statement")
                    .hint("to run several statements in turn, put them in `(block …)`"))
            }
            _ => return None,
        })
    }

    fn forms(&self) -> &'static [&'static str] {
        &["wp", "box", "dia", "old", "refines"]
    }

    fn uses(&self, fun: Fun, span: Span) {
        self.findings.borrow_mut().used.entry(fun).or_insert(span);
    }
}

fn old(elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Term> {
    let [inner] = shape::arguments(sexp, "`(old TERM)`")?;
    if !elaborator.scope.in_program {
        return Err(Diagnostic::error(sexp.span, "`old` has no earlier state to read here")
            .hint("it can stand inside `wp`, `box`, `dia`, `assert-counterexample` and procedures"));
    }
    Ok(elaborator.terms.old(elaborator.term(inner)?))
}

impl Language<'_> {
    fn operator(&self, elaborator: &mut Elaborator, modality: Modality, sexp: &Sexp) -> Checked<Term> {
        let [program, post] =
            shape::arguments(sexp, "a program and a postcondition, as in `(wp PROGRAM TERM)`")?;
        let outer_loop = self.place.borrow_mut().innermost_loop.take();
        self.place.borrow_mut().operators += 1;
        let (program, post) = self.in_program(elaborator, |elaborator| {
            Ok((self.statement(elaborator, program)?, claim(elaborator, post, "a postcondition")?))
        })?;
        self.place.borrow_mut().operators -= 1;
        self.place.borrow_mut().innermost_loop = outer_loop;
        Ok(self.add_operator(elaborator, Operator { modality, program, post, span: sexp.span }))
    }

    pub(super) fn add_operator(&self, elaborator: &Elaborator, operator: Operator) -> Term {
        self.findings.borrow_mut().has_program = true;
        elaborator.terms.operator(self.programs.borrow_mut().add_operator(operator))
    }

    /// The claim that the triple holds.
    pub(super) fn triple(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Claim> {
        let [pre, program, post] =
            shape::arguments(sexp, "`(assert-counterexample PRECONDITION PROGRAM POSTCONDITION)`")?;
        let (pre, program, post) = self.in_program(elaborator, |elaborator| {
            let pre = claim(elaborator, pre, "a precondition")?;
            if !matches!(program.form(), Some(("while", _))) {
                // The precondition speaks of initial values, just as a definition does.
                self.findings.borrow_mut().used.retain(|_, span| !pre.span().contains(*span));
                return Ok((
                    pre,
                    self.statement(elaborator, program)?,
                    claim(elaborator, post, "a postcondition")?,
                ));
            }
            let (mut lp, invariant) = self.while_loop(elaborator, program)?;
            let post = claim(elaborator, post, "a postcondition")?;
            if invariant == Invariant::Absent {
                derive_contract(&mut lp, &pre, &post);
            }
            Ok((pre, Stmt::new(StmtKind::While(Arc::new(lp)), program.span), post))
        })?;
        let assume = StmtKind::Spec(Spec { vars: Vec::new(), post: pre.term, role: SpecRole::Precondition });
        let program = Stmt::block(vec![Stmt::new(assume, pre.span()), program], sexp.span);
        let operator = Operator { modality: self.modality, program, post, span: sexp.span };
        Ok(Claim::new(self.add_operator(elaborator, operator), sexp.span, Origin::Written))
    }

    /// Runs `read` on the parts of an operator, a triple or a procedure.
    pub(super) fn in_program<T>(
        &self,
        elaborator: &mut Elaborator,
        read: impl FnOnce(&mut Elaborator) -> Checked<T>,
    ) -> Checked<T> {
        let is_outermost = !std::mem::replace(&mut elaborator.scope.in_program, true);
        let used_before = self.findings.borrow().used.len();
        let result = read(elaborator)?;
        if is_outermost {
            elaborator.scope.in_program = false;
            self.warn_of_rigid_definitions(elaborator, used_before);
        }
        Ok(result)
    }

    fn warn_of_rigid_definitions(&self, elaborator: &Elaborator, used_before: usize) {
        let (terms, findings) = (elaborator.terms, &mut *self.findings.borrow_mut());
        let assigned = std::mem::take(&mut findings.assigned);
        for (&fun, &span) in findings.used.iter().skip(used_before).filter(|_| !assigned.is_empty()) {
            let body = terms.function(fun).plain_definition().map(|definition| definition.body);
            let mut read = terms.subterms_with_definitions(body).filter_map(|part| terms.as_var(part));
            if let Some((&var, &assignment)) = read.find_map(|var| assigned.get_key_value(&var)) {
                let (function, variable) = (&terms.function(fun).name, terms.name(var));
                let message = format!(
                    "`{function}` reads the initial value of `{variable}`, whatever the program assigns"
                );
                let warning = Diagnostic::warning(span, message).related(assignment, "assigned here");
                findings
                    .warnings
                    .push(warning.hint(format!("to follow the program, pass `{variable}` as an argument")));
            }
        }
    }
}

/// Takes from the triple around `lp` what its contract leaves out.
fn derive_contract(lp: &mut Loop, pre: &Claim, post: &Claim) {
    for (own, given) in [(&mut lp.contract.pre, pre), (&mut lp.contract.post, post)] {
        if own.is_empty() && given.term != Term::TRUE {
            own.push(Claim { origin: Origin::Derived, ..given.clone() });
        }
    }
}
