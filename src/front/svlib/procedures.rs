//! Reads `define-proc` and `define-procs-rec`.

use super::Script;
use super::statements::{Body, read_body, unwrapped};
use super::tree::{Place, Proc};
use crate::front::Checked;
use crate::front::smt::shape::{self, malformed};
use crate::front::smt::{Elaborator, Plain};
use crate::logic::{Var, VarKind};
use crate::syntax::{Diagnostic, Sexp};

const SIGNATURE: &str = "NAME (INPUT …) (OUTPUT …) (LOCAL …)";

impl Script {
    pub(super) fn define_procedure(&mut self, sexp: &Sexp) -> Checked<()> {
        let [signature @ .., body] =
            shape::arguments::<5>(sexp, &format!("`(define-proc {SIGNATURE} STATEMENT)`"))?;
        let (index, name) = (self.add_signature(signature)?, signature[0]);
        let body = self.body(index, body)?;
        self.add_name(&name, index)?;
        self.add_bodies(index, vec![body])
    }

    /// Takes `((SIGNATURE) …) (BODY …)` as well as `(SIGNATURE) … (BODY) …`.
    pub(super) fn define_group(&mut self, sexp: &Sexp, parts: &[Sexp]) -> Checked<()> {
        let (signatures, bodies) = match parts {
            [signatures, bodies] if signatures.form().is_none() => {
                (shape::list(signatures, "a list of signatures")?, shape::list(bodies, "a list of bodies")?)
            }
            _ => parts.split_at(parts.len() / 2),
        };
        if signatures.is_empty() || signatures.len() != bodies.len() {
            return Err(malformed(sexp, "one or more signatures, and then a body for each"));
        }
        let first = self.program.procedures.len();
        for signature in signatures {
            let signature = shape::tuple(signature, &format!("`({SIGNATURE})`"))?;
            let index = self.add_signature(signature)?;
            self.add_name(&signature[0], index)?;
        }
        let read = |(body, index)| match unwrapped(std::slice::from_ref(body)) {
            [only] => self.body(index, only),
            _ => Err(malformed(body, "one statement")),
        };
        let bodies = bodies.iter().zip(first..).map(read).collect::<Checked<_>>()?;
        self.add_bodies(first, bodies)
    }

    fn add_signature(&mut self, [name, lists @ ..]: &[Sexp; 4]) -> Checked<usize> {
        let mut elaborator = self.elaborator();
        let [inputs, outputs, locals] =
            lists.each_ref().map(|list| elaborator.sorted_vars(list, VarKind::Bound));
        let (inputs, outputs, locals) = (inputs?, outputs?, locals?);
        let names = lists.iter().filter_map(Sexp::list).flatten().filter_map(|item| item.list()?.first());
        shape::distinct_names(names, "is listed twice")?;
        let (span, name) = (name.span, shape::symbol(name)?.to_owned());
        self.program.procedures.push(Proc { name, span, inputs, outputs, locals, nodes: Vec::new() });
        Ok(self.program.procedures.len() - 1)
    }

    fn add_name(&mut self, name: &Sexp, index: usize) -> Checked<()> {
        let text = shape::symbol(name)?;
        match self.program.procedure_names.insert(text.to_owned(), index) {
            None => Ok(()),
            Some(first) => {
                Err(Diagnostic::error(name.span, format!("the procedure `{text}` is defined already"))
                    .related(self.program.procedures[first].span, "first here"))
            }
        }
    }

    fn body<'s>(&mut self, index: usize, sexp: &Sexp<'s>) -> Checked<Body<'s>> {
        let (program, procedure) = (&self.program, &self.program.procedures[index]);
        let variables: Vec<Var> = procedure.variables().collect();
        let mut elaborator = Elaborator { terms: &self.terms, scope: &mut self.scope, hook: &Plain };
        elaborator.with_vars(&variables, |inner| read_body(inner, program, &procedure.inputs, sexp))
    }

    /// An `at` may name a tag that comes later, so all tags are added before any property is read.
    fn add_bodies(&mut self, first: usize, bodies: Vec<Body>) -> Checked<()> {
        let mut attributes = Vec::new();
        for (body, procedure) in bodies.into_iter().zip(first..) {
            self.program.procedures[procedure].nodes = body.nodes;
            attributes
                .extend(body.attributes.into_iter().map(|(node, list)| (Place { procedure, node }, list)));
        }
        attributes.iter().try_for_each(|(place, list)| self.add_tags(*place, list))?;
        for (place, list) in &attributes {
            self.check_keywords(list)?;
            let annotations = self.annotations(*place, list, None)?;
            self.program.node_mut(*place).annotations.extend(annotations);
        }
        Ok(())
    }
}
