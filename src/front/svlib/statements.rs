//! Reads the body of a procedure.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Node, NodeId, NodeKind, Program};
use crate::front::Checked;
use crate::front::smt::Elaborator;
use crate::front::smt::shape::{self, Attribute, malformed};
use crate::logic::{Term, Var, VarKind};
use crate::syntax::{Diagnostic, Sexp, Span, deep};

const STATEMENTS: [&str; 13] = [
    "assume", "assign", "sequence", "call", "return", "label", "goto", "if", "while", "break", "continue",
    "havoc", "choice",
];

pub(super) struct Body<'s> {
    pub nodes: Vec<Node>,
    /// The attributes of each `!`, which can be read once all tags are known.
    pub attributes: Vec<(NodeId, Vec<Attribute<'s>>)>,
}

struct Reader<'a, 'e, 's> {
    elaborator: &'a mut Elaborator<'e>,
    program: &'a Program,
    inputs: &'a [Var],
    body: Body<'s>,
    innermost_loop: Option<NodeId>,
    labels: FxHashMap<&'s str, NodeId>,
    gotos: Vec<(NodeId, &'s Sexp<'s>)>,
}

/// The variables of the procedure must be bound, and the signatures of its callees must be in `program`.
pub(super) fn read_body<'s>(
    elaborator: &mut Elaborator,
    program: &Program,
    inputs: &[Var],
    sexp: &Sexp<'s>,
) -> Checked<Body<'s>> {
    let (labels, gotos) = Default::default();
    let body = Body { nodes: Vec::new(), attributes: Vec::new() };
    let mut reader = Reader { elaborator, program, inputs, body, innermost_loop: None, labels, gotos };
    reader.statement(sexp)?;
    for (id, label) in reader.gotos {
        let name = shape::symbol(label)?;
        let missing = || {
            Diagnostic::error(label.span, format!("this procedure has no label `{name}`"))
                .suggest(name, reader.labels.keys().copied())
        };
        reader.body.nodes[id].kind = NodeKind::Goto(*reader.labels.get(name).ok_or_else(missing)?);
    }
    Ok(reader.body)
}

/// The procedure that `name` names, and `arguments` as values of its inputs.
pub(super) fn read_call(
    elaborator: &mut Elaborator,
    program: &Program,
    name: &Sexp,
    arguments: &Sexp,
) -> Checked<(usize, Vec<Term>)> {
    let text = shape::symbol(name)?;
    let &callee = program.procedure_names.get(text).ok_or_else(|| {
        Diagnostic::error(name.span, format!("there is no procedure `{text}`"))
            .hint("a procedure can be called after its definition, or within one `define-procs-rec`")
            .suggest(text, program.procedure_names.keys().map(String::as_str))
    })?;
    let (inputs, written) =
        (&program.procedures[callee].inputs, shape::list(arguments, "a list of arguments")?);
    check_count(arguments.span, written.len(), inputs.len(), text, "input")?;
    let terms = elaborator.terms;
    let read = |(argument, &input)| {
        elaborator.term_of(argument, terms.var_sort(input), &format!("the input `{}`", terms.name(input)))
    };
    Ok((callee, written.iter().zip(inputs).map(read).collect::<Checked<_>>()?))
}

fn check_count(span: Span, found: usize, due: usize, procedure: &str, what: &str) -> Checked<()> {
    if found == due {
        return Ok(());
    }
    let plural = if due == 1 { "" } else { "s" };
    Err(Diagnostic::error(span, format!("`{procedure}` has {due} {what}{plural}, but this list has {found}")))
}

/// `items`, without the extra pair of parentheses that older grammars put around statements.
pub(super) fn unwrapped<'s>(items: &'s [Sexp<'s>]) -> &'s [Sexp<'s>] {
    match items {
        [only] => {
            only.list().filter(|inner| inner.first().is_some_and(|one| one.list().is_some())).unwrap_or(items)
        }
        _ => items,
    }
}

impl<'s> Reader<'_, '_, 's> {
    fn statement(&mut self, written: &Sexp<'s>) -> Checked<NodeId> {
        let (id, mut sexp) = (self.body.nodes.len(), written);
        while let Some(("!", parts)) = sexp.form() {
            let [inner, attributes @ ..] = parts else {
                return Err(malformed(sexp, "`(! STATEMENT ATTRIBUTE …)`"));
            };
            self.body.attributes.push((id, shape::attributes(attributes)?));
            sexp = inner;
        }
        let (tags, annotations) = Default::default();
        self.body.nodes.push(Node { kind: NodeKind::Label, span: sexp.span, end: id, tags, annotations });
        self.body.nodes[id].kind = deep(|| self.kind(id, sexp))?;
        self.body.nodes[id].end = self.body.nodes.len();
        Ok(id)
    }

    fn statements(&mut self, items: &[Sexp<'s>]) -> Checked<Vec<NodeId>> {
        items.iter().map(|item| self.statement(item)).collect()
    }

    fn kind(&mut self, id: NodeId, sexp: &Sexp<'s>) -> Checked<NodeKind> {
        let (name, parts) = sexp.form().ok_or_else(|| malformed(sexp, "a statement"))?;
        Ok(match (name, parts) {
            ("assume", [condition]) => NodeKind::Assume(self.elaborator.formula(condition, "an assumption")?),
            ("assign", [_, ..]) => self.assignment(parts)?,
            ("havoc", [_, ..]) => NodeKind::Havoc(self.targets(parts)?),
            ("sequence", _) => NodeKind::Sequence(self.statements(parts)?),
            ("choice", [_, ..]) => NodeKind::Choice(self.statements(unwrapped(parts))?),
            ("call", [callee, arguments, results]) => self.call(callee, arguments, results)?,
            ("if", [condition, branches @ ..]) if matches!(branches.len(), 1 | 2) => {
                NodeKind::If(self.elaborator.formula(condition, "a condition")?, self.statements(branches)?)
            }
            ("while", [guard, body]) => {
                let (guard, outer) =
                    (self.elaborator.formula(guard, "a condition")?, self.innermost_loop.replace(id));
                let body = self.statement(body)?;
                self.innermost_loop = outer;
                NodeKind::While(guard, body)
            }
            ("break", []) => NodeKind::Break(self.loop_around(sexp, name)?),
            ("continue", []) => NodeKind::Continue(self.loop_around(sexp, name)?),
            ("return", []) => NodeKind::Return,
            ("label", [label]) => self.label(id, label)?,
            ("goto", [label]) => {
                self.gotos.push((id, label));
                NodeKind::Goto(id)
            }
            _ => return Err(misshapen(sexp, name)),
        })
    }

    fn loop_around(&self, sexp: &Sexp, name: &str) -> Checked<NodeId> {
        self.innermost_loop
            .ok_or_else(|| Diagnostic::error(sexp.span, format!("`{name}` must stand in a loop")))
    }

    fn label(&mut self, id: NodeId, label: &Sexp<'s>) -> Checked<NodeKind> {
        let name = shape::symbol(label)?;
        match self.labels.insert(name, id) {
            None => Ok(NodeKind::Label),
            Some(first) => {
                Err(Diagnostic::error(label.span, format!("this procedure has a label `{name}` already"))
                    .related(self.body.nodes[first].span, "first here"))
            }
        }
    }

    fn assignment(&mut self, pairs: &[Sexp]) -> Checked<NodeKind> {
        let pairs = pairs.iter().map(|pair| shape::tuple(pair, "a variable and its value, such as `(x 1)`"));
        let pairs: Vec<&[Sexp; 2]> = pairs.collect::<Checked<_>>()?;
        let targets = self.targets(pairs.iter().map(|pair| &pair[0]))?;
        let terms = self.elaborator.terms;
        let read = |(var, pair): (Var, &[Sexp; 2])| {
            let role = format!("the value of `{}`", terms.name(var));
            Ok((var, self.elaborator.term_of(&pair[1], terms.var_sort(var), &role)?))
        };
        Ok(NodeKind::Assign(targets.into_iter().zip(pairs).map(read).collect::<Checked<_>>()?))
    }

    fn call(&mut self, name: &Sexp, arguments: &Sexp, results: &Sexp) -> Checked<NodeKind> {
        let (callee, arguments) = read_call(self.elaborator, self.program, name, arguments)?;
        let (procedure, terms) = (&self.program.procedures[callee], self.elaborator.terms);
        let written = shape::list(results, "a list of variables")?;
        check_count(results.span, written.len(), procedure.outputs.len(), &procedure.name, "output")?;
        let results = self.targets(written)?;
        for ((&result, &output), written) in results.iter().zip(&procedure.outputs).zip(written) {
            if terms.var_sort(result) != terms.var_sort(output) {
                let [found, due] = [result, output].map(|var| terms.sort_text(terms.var_sort(var)));
                let message = format!("the output `{}` is {due}, but this is {found}", terms.name(output));
                return Err(Diagnostic::error(written.span, message));
            }
        }
        Ok(NodeKind::Call { callee, arguments, results })
    }

    /// Distinct variables that may be written.
    fn targets<'t>(&mut self, names: impl IntoIterator<Item = &'t Sexp<'t>>) -> Checked<Vec<Var>> {
        let (terms, mut seen) = (self.elaborator.terms, FxHashSet::default());
        let read = |sexp: &Sexp| {
            let name = sexp.symbol().ok_or_else(|| malformed(sexp, "a variable"))?;
            let complaint = match terms.as_var(self.elaborator.term(sexp)?) {
                Some(var) if self.inputs.contains(&var) => "is an input, so it cannot be written",
                Some(var) if !seen.insert(var) => "is written twice",
                Some(var) if terms.var_kind(var) != VarKind::Constant => return Ok(var),
                _ => "is a constant, so it cannot be written",
            };
            Err(Diagnostic::error(sexp.span, format!("`{name}` {complaint}")))
        };
        names.into_iter().map(read).collect()
    }
}

fn misshapen(sexp: &Sexp, name: &str) -> Diagnostic {
    let form = match name {
        "assume" => "(assume TERM)",
        "assign" => "(assign (VARIABLE TERM) …)",
        "havoc" => "(havoc VARIABLE …)",
        "choice" => "(choice STATEMENT …)",
        "call" => "(call PROCEDURE (TERM …) (VARIABLE …))",
        "if" => "(if TERM STATEMENT [STATEMENT])",
        "while" => "(while TERM STATEMENT)",
        "label" | "goto" => &format!("({name} NAME)"),
        "break" | "continue" | "return" => &format!("({name})"),
        _ => {
            let error = Diagnostic::error(sexp.span, format!("`{name}` is not a statement of SV-LIB"));
            return match name {
                "assert" => error.hint("write `(! (sequence) :check-true TERM)`"),
                "block" => error.hint("write `sequence`"),
                _ => error.suggest(name, STATEMENTS),
            };
        }
    };
    malformed(sexp, &format!("`{form}`"))
}
