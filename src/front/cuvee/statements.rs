//! Reads statements.

use std::sync::Arc;

use indexmap::IndexMap;

use super::Language;
use crate::front::Checked;
use crate::front::smt::Elaborator;
use crate::front::smt::claims::claim;
use crate::front::smt::shape::{self, malformed};
use crate::logic::{Op, Sort, SortKind, Term, Terms, Var, VarKind};
use crate::program::{
    CheckKind, Contract, Label, Loop, Measure, Origin, Spec, SpecRole, Stmt, StmtKind, guess_loop_measure,
};
use crate::syntax::{Diagnostic, Sexp, Span, deep};

pub(super) const STATEMENTS: &[&str] =
    &["assign", "spec", "assert", "assume", "havoc", "choose", "block", "if", "while", "break", "call"];

/// Whether a contract has an `:invariant`, which keeps a triple from adding to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Invariant {
    Absent,
    Written,
}

/// A variable, or an element of one: `root[indices…]`.
struct Target {
    root: Var,
    indices: Vec<Term>,
    /// The target, read as a term.
    term: Term,
}

impl Language<'_> {
    pub(super) fn statement(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Stmt> {
        let Some((name, parts)) = sexp.form() else { return Err(not_a_statement(sexp)) };
        let kind = deep(|| match name {
            "assign" => self.assignment(elaborator, sexp, parts),
            "spec" | "assert" | "assume" | "havoc" | "choose" => {
                self.specification(elaborator, name, sexp, parts)
            }
            "block" => self.block(elaborator, parts, sexp.span),
            "if" => self.conditional(elaborator, sexp, parts),
            "while" => Ok(StmtKind::While(Arc::new(self.while_loop(elaborator, sexp)?.0))),
            "break" => {
                shape::arguments::<0>(sexp, "`(break)`")?;
                let label = self.place.borrow().innermost_loop;
                label
                    .map(StmtKind::Exit)
                    .ok_or_else(|| Diagnostic::error(sexp.span, "`break` stands outside a loop"))
            }
            "call" => self.call(elaborator, sexp).map(StmtKind::Call),
            _ => Err(not_a_statement(sexp).suggest(name, STATEMENTS.iter().copied())),
        })?;
        Ok(Stmt::new(kind, sexp.span))
    }

    pub(super) fn statements(&self, elaborator: &mut Elaborator, parts: &[Sexp]) -> Checked<Vec<Stmt>> {
        parts.iter().map(|part| self.statement(elaborator, part)).collect()
    }

    fn block(&self, elaborator: &mut Elaborator, parts: &[Sexp], span: Span) -> Checked<StmtKind> {
        let (statements, attributes) = shape::split_at_keyword(parts);
        let statements = self.statements(elaborator, statements)?;
        match &shape::attributes(attributes)?[..] {
            [] => Ok(StmtKind::Block(statements)),
            all => match all.iter().find(|one| one.keyword != ":save-old" || one.value.is_some()) {
                None => Ok(StmtKind::SaveOld(Box::new(Stmt::block(statements, span)))),
                Some(one) if one.keyword == ":save-old" => {
                    Err(Diagnostic::error(one.span, "`:save-old` belongs behind the last statement"))
                }
                Some(one) => Err(one.unknown(&[":save-old"])),
            },
        }
    }

    fn conditional(&self, elaborator: &mut Elaborator, sexp: &Sexp, parts: &[Sexp]) -> Checked<StmtKind> {
        let [condition, then, rest @ ..] = parts else {
            return Err(malformed(sexp, "`(if TERM PROGRAM PROGRAM)`"));
        };
        let condition = elaborator.formula(condition, "a condition")?;
        let then = self.statement(elaborator, then)?;
        let otherwise = match rest {
            [] => Stmt::block(Vec::new(), sexp.span),
            [otherwise] => self.statement(elaborator, otherwise)?,
            [_, extra, ..] => return Err(needs_block(extra, "`if` has at most two branches")),
        };
        Ok(StmtKind::If(condition, Box::new(then), Box::new(otherwise)))
    }

    fn specification(
        &self,
        elaborator: &mut Elaborator,
        name: &str,
        sexp: &Sexp,
        parts: &[Sexp],
    ) -> Checked<StmtKind> {
        let listed = |list| shape::list(list, "a list of variables, such as `(x y)`");
        let (vars, pre, post) = match name {
            "assert" => (&[][..], Some(&shape::arguments::<1>(sexp, "`(assert TERM)`")?[0]), None),
            "assume" => (&[][..], None, Some(&shape::arguments::<1>(sexp, "`(assume TERM)`")?[0])),
            "havoc" => (parts, None, None),
            "choose" => {
                let [vars, post] = shape::arguments(sexp, "`(choose (VARIABLE …) TERM)`")?;
                (listed(vars)?, None, Some(post))
            }
            _ => {
                let [vars, pre, post] =
                    shape::arguments(sexp, "`(spec (VARIABLE …) PRECONDITION POSTCONDITION)`")?;
                (listed(vars)?, Some(pre), Some(post))
            }
        };
        let vars = self.targets(elaborator, vars)?;
        let pre = pre.map(|pre| claim(elaborator, pre, "an assertion")).transpose()?;
        let post = post.map_or(Ok(Term::TRUE), |post| elaborator.formula(post, "an assumption"))?;
        let spec =
            Spec { vars, post, role: if name == "choose" { SpecRole::Choice } else { SpecRole::Assumption } };
        let does_nothing = spec.vars.is_empty() && post == Term::TRUE;
        Ok(match pre {
            Some(pre) if does_nothing => StmtKind::Assert(CheckKind::Assertion, pre),
            Some(pre) if pre.term != Term::TRUE => {
                let both = [StmtKind::Assert(CheckKind::Assertion, pre), StmtKind::Spec(spec)];
                StmtKind::Block(both.map(|kind| Stmt::new(kind, sexp.span)).into())
            }
            _ => StmtKind::Spec(spec),
        })
    }

    /// Distinct variables that a statement writes.
    pub(super) fn targets(&self, elaborator: &mut Elaborator, names: &[Sexp]) -> Checked<Vec<Var>> {
        let vars = names.iter().map(|name| self.assignable(elaborator, name)).collect::<Checked<_>>()?;
        shape::distinct_names(names, "is written twice in one statement")?;
        Ok(vars)
    }

    fn assignable(&self, elaborator: &mut Elaborator, name: &Sexp) -> Checked<Var> {
        let (terms, var) = (elaborator.terms, elaborator.variable(name)?);
        if terms.var_kind(var) == VarKind::Constant && !self.place.borrow().group.is_empty() {
            return Err(Diagnostic::error(
                name.span,
                format!("a procedure cannot assign the constant `{}`", terms.name(var)),
            )
            .hint("declare state that procedures write with `declare-var`"));
        }
        if terms.var_kind(var) != VarKind::Bound {
            self.findings.borrow_mut().assigned.entry(var).or_insert(name.span);
        }
        Ok(var)
    }

    fn assignment(&self, elaborator: &mut Elaborator, sexp: &Sexp, parts: &[Sexp]) -> Checked<StmtKind> {
        let is_element = |sexp: &Sexp| matches!(sexp.form(), Some(("select", [_, _, ..])));
        let pairs = match parts.first().and_then(Sexp::list) {
            Some(inner @ [first, ..]) if parts.len() == 1 && first.list().is_some() && !is_element(first) => {
                inner
            }
            _ if parts.is_empty() => return Err(malformed(sexp, "`(assign (VARIABLE TERM) …)`")),
            _ => parts,
        };
        // For each variable: its new value, where it was first named, and whether as a whole.
        let mut values: IndexMap<Var, (Term, Span, bool)> = IndexMap::new();
        for pair in pairs {
            let [written, value] = shape::tuple(pair, "a variable and its new value, such as `(x (+ x 1))`")?;
            let (terms, target) = (elaborator.terms, self.target(elaborator, written)?);
            let role = format!("the new value of `{}`", written.symbol().unwrap_or("this element"));
            let value = elaborator.term_of(value, terms.sort(target.term), &role)?;
            let is_whole = target.indices.is_empty();
            let (current, first, was_whole) =
                *values.entry(target.root).or_insert((target.root.term(), written.span, false));
            if first != written.span && (is_whole || was_whole) {
                let message = format!("`{}` is written twice in one statement", terms.name(target.root));
                return Err(Diagnostic::error(written.span, message).related(first, "first here"));
            }
            values.insert(target.root, (stored(terms, current, &target.indices, value), first, is_whole));
        }
        Ok(StmtKind::Assign(values.into_iter().map(|(var, (value, ..))| (var, value)).collect()))
    }

    fn target(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Target> {
        let terms = elaborator.terms;
        let (array, index) = match (sexp.symbol(), sexp.form()) {
            (Some(_), _) => {
                return self.assignable(elaborator, sexp).map(|root| Target {
                    root,
                    indices: Vec::new(),
                    term: root.term(),
                });
            }
            (_, Some(("select", [array, index]))) => (array, index),
            _ => return Err(malformed(sexp, "a variable or `(select ARRAY INDEX)`")),
        };
        let mut target = deep(|| self.target(elaborator, array))?;
        let SortKind::Array(index_sort, _) = *terms.sort_kind(terms.sort(target.term)) else {
            let found = terms.sort_text(terms.sort(target.term));
            return Err(Diagnostic::error(
                array.span,
                format!("`select` needs an array here, but this is {found}"),
            ));
        };
        let index = elaborator.term_of(index, index_sort, "the index")?;
        target.indices.push(index);
        target.term = terms.apply(Op::Select, &[target.term, index]);
        Ok(target)
    }

    pub(super) fn while_loop(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<(Loop, Invariant)> {
        let (parts, attributes) = shape::split_at_keyword(sexp.form().map_or(&[], |form| form.1));
        let [guard, body, rest @ ..] = parts else {
            return Err(malformed(sexp, "`(while TERM PROGRAM ATTRIBUTE …)`"));
        };
        let (guard, id) = (elaborator.formula(guard, "a guard")?, Label::fresh());
        let outer = self.place.borrow_mut().innermost_loop.replace(id);
        let body = self.statement(elaborator, body)?;
        self.place.borrow_mut().innermost_loop = outer;
        if let Some(extra) = rest.first() {
            return Err(needs_block(extra, "a loop has one statement as its body"));
        }
        let mut contract = Contract::guessed(guess_loop_measure(elaborator.terms, guard), sexp.span);
        let mut invariant = Invariant::Absent;
        for attribute in shape::attributes(attributes)? {
            match attribute.keyword {
                ":precondition" => {
                    contract.pre.push(claim(elaborator, attribute.value()?, "a precondition")?)
                }
                ":postcondition" => {
                    contract.post.push(claim(elaborator, attribute.value()?, "a postcondition")?)
                }
                ":termination" => extend_measure(elaborator, &mut contract.measure, attribute.value()?)?,
                ":invariant" => {
                    contract.pre.push(claim(elaborator, attribute.value()?, "an invariant")?);
                    invariant = Invariant::Written;
                }
                _ => {
                    return Err(attribute.unknown(&[
                        ":precondition",
                        ":postcondition",
                        ":invariant",
                        ":termination",
                    ]));
                }
            }
        }
        Ok((Loop::new(id, sexp.span, guard, body, contract), invariant))
    }
}

/// Adds a written term to `measure`, in place of any guess.
pub(super) fn extend_measure(elaborator: &mut Elaborator, measure: &mut Measure, sexp: &Sexp) -> Checked<()> {
    let (terms, term) = (elaborator.terms, elaborator.term(sexp)?);
    let sort = terms.sort(term);
    if sort != Sort::INT
        && !matches!(terms.sort_kind(sort), SortKind::BitVec(_))
        && terms.datatype_of(sort).is_none()
    {
        let message = format!(
            "a measure must be Int, a bit-vector or a datatype value, but this is {}",
            terms.sort_text(sort)
        );
        let error = Diagnostic::error(sexp.span, message);
        return Err(if sort == Sort::REAL {
            error.hint("a real can fall for ever without reaching 0")
        } else {
            error
        });
    }
    if measure.origin != Origin::Written {
        *measure = Measure { terms: Vec::new(), span: sexp.span, origin: Origin::Written };
    }
    measure.terms.push(term);
    measure.span = measure.span.to(sexp.span);
    Ok(())
}

/// `array` with `value` at `indices`.
fn stored(terms: &Terms, array: Term, indices: &[Term], value: Term) -> Term {
    let Some((&index, deeper)) = indices.split_first() else { return value };
    let element = deep(|| stored(terms, terms.apply(Op::Select, &[array, index]), deeper, value));
    terms.apply(Op::Store, &[array, index, element])
}

fn not_a_statement(sexp: &Sexp) -> Diagnostic {
    malformed(sexp, "a statement").hint(format!("a statement starts with one of: {}", STATEMENTS.join(", ")))
}

fn needs_block(extra: &Sexp, rule: &str) -> Diagnostic {
    Diagnostic::error(extra.span, rule).hint("to run several statements in turn, put them in `(block …)`")
}
