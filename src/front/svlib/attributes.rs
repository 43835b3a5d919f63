//! Reads tags and properties, and `at` within them.

use std::cell::RefCell;

use super::Script;
use super::tree::{Annotation, Place, Program, Property, Snapshot};
use crate::front::Checked;
use crate::front::smt::claims::claim;
use crate::front::smt::shape::{self, Attribute, malformed};
use crate::front::smt::{Elaborator, Hook};
use crate::logic::{Kind, Op, Sort, Term, Var, VarKind};
use crate::program::{Measure, Origin};
use crate::syntax::{Diagnostic, Sexp, nearest};

const KNOWN: [&str; 10] = [
    ":check-true",
    ":invariant",
    ":requires",
    ":ensures",
    ":decreases",
    ":decreases-lex",
    ":not-recurring",
    ":recurring",
    ":tag",
    ":named",
];

/// What other languages call properties. To ignore one would be to prove less than was meant.
const FOREIGN: [&str; 14] = [
    ":precondition",
    ":postcondition",
    ":termination",
    ":terminates",
    ":pre",
    ":post",
    ":inv",
    ":check",
    ":check-false",
    ":assertion",
    ":variant",
    ":measure",
    ":modifies",
    ":loop-invariant",
];

/// The name that version 1.0 has for an attribute of the drafts.
fn standard(keyword: &str) -> &str {
    match keyword {
        ":assert" => ":check-true",
        ":not-live" => ":not-recurring",
        ":live" => ":recurring",
        _ => keyword,
    }
}

pub(super) fn text(attribute: &Attribute) -> String {
    let keyword = standard(attribute.keyword);
    attribute.value.map_or_else(|| keyword.to_owned(), |value| format!("{keyword} {value}"))
}

impl Script {
    pub(super) fn add_tags(&mut self, place: Place, attributes: &[Attribute]) -> Checked<()> {
        for attribute in attributes.iter().filter(|attribute| attribute.keyword == ":tag") {
            self.program.add_tag(shape::symbol(attribute.value()?)?, place);
        }
        Ok(())
    }

    pub(super) fn check_keywords(&mut self, attributes: &[Attribute]) -> Checked<()> {
        for attribute in attributes.iter().filter(|attribute| !KNOWN.contains(&standard(attribute.keyword))) {
            let keyword = attribute.keyword;
            let is_extension_of = |known: &&str| keyword.starts_with(known);
            if nearest(keyword, KNOWN).is_some()
                || FOREIGN.contains(&keyword)
                || KNOWN[..8].iter().any(is_extension_of)
            {
                return Err(attribute.unknown(&KNOWN));
            }
            self.warn(Diagnostic::warning(
                attribute.span,
                format!("the unknown attribute `{keyword}` is ignored"),
            ));
        }
        Ok(())
    }

    /// The properties among `attributes`, read in the scope of the statement at `place`.
    pub(super) fn annotations(
        &mut self,
        place: Place,
        attributes: &[Attribute],
        tag: Option<&str>,
    ) -> Checked<Vec<Annotation>> {
        if attributes.iter().all(|attribute| attribute.keyword == ":tag") {
            return Ok(Vec::new());
        }
        let variables: Vec<Var> = self.program.procedures[place.procedure].variables().collect();
        let hook = At { program: RefCell::new(&mut self.program), procedure: place.procedure };
        let mut elaborator = Elaborator { terms: &self.terms, scope: &mut self.scope, hook: &hook };
        elaborator.with_vars(&variables, |elaborator| {
            let mut annotations = Vec::new();
            for attribute in attributes {
                let Some(property) = property(elaborator, attribute)? else { continue };
                let span = attribute.value.map_or(attribute.span, |value| attribute.span.to(value.span));
                annotations.push(Annotation {
                    property,
                    span,
                    text: text(attribute),
                    tag: tag.map(str::to_owned),
                });
            }
            Ok(annotations)
        })
    }
}

fn property(elaborator: &mut Elaborator, attribute: &Attribute) -> Checked<Option<Property>> {
    let mut formula = || claim(elaborator, attribute.value()?, &format!("`{}`", attribute.keyword));
    Ok(Some(match (standard(attribute.keyword), attribute.value) {
        (":check-true", _) => Property::Check(formula()?),
        (":invariant", _) => Property::Invariant(formula()?),
        (":requires", _) => Property::Requires(formula()?),
        (":ensures", _) => Property::Ensures(formula()?),
        (":decreases", _) => rank(elaborator, std::slice::from_ref(attribute.value()?), attribute.value()?)?,
        (":decreases-lex", _) => {
            rank(elaborator, shape::list(attribute.value()?, "a list of terms")?, attribute.value()?)?
        }
        (":not-recurring", None) => Property::NotRecurring,
        (":recurring", None) => Property::Recurring,
        (":not-recurring" | ":recurring", Some(value)) => {
            return Err(Diagnostic::error(value.span, format!("`{}` takes no value", attribute.keyword)));
        }
        _ => return Ok(None),
    }))
}

fn rank(elaborator: &mut Elaborator, parts: &[Sexp], whole: &Sexp) -> Checked<Property> {
    if parts.is_empty() {
        return Err(malformed(whole, "at least one term"));
    }
    let read = |part: &Sexp| {
        let (terms, term) = (elaborator.terms, elaborator.term(part)?);
        // In a logic without integers, a numeral has been read as a real.
        let is_numeral = matches!(terms.kind(term), Kind::Decimal(_));
        let term = if is_numeral { terms.apply(Op::ToInt, &[term]) } else { term };
        elaborator.fit(term, Sort::INT, part.span, "a ranking function")
    };
    let terms = parts.iter().map(read).collect::<Checked<_>>()?;
    Ok(Property::Decreases(Measure { terms, span: whole.span, origin: Origin::Written }))
}

struct At<'a> {
    program: RefCell<&'a mut Program>,
    procedure: usize,
}

impl Hook for At<'_> {
    fn form(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Option<Checked<Term>> {
        match sexp.form()?.0 {
            "at" => Some(self.snapshot(elaborator, sexp).map(Var::term)),
            "old" => Some(Err(Diagnostic::error(sexp.span, "SV-LIB has no `old`")
                .hint("write `(at VARIABLE TAG)` with the tag of the procedure's body"))),
            _ => None,
        }
    }

    fn forms(&self) -> &'static [&'static str] {
        &["at"]
    }
}

impl At<'_> {
    fn snapshot(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Var> {
        let [name, written_tag] = shape::arguments(sexp, "`(at VARIABLE TAG)`")?;
        let (terms, tag) = (elaborator.terms, shape::symbol(written_tag)?);
        let of =
            name.symbol().map(|_| elaborator.term(name)).transpose()?.and_then(|term| terms.as_var(term));
        let mut program = self.program.borrow_mut();
        let procedure = &program.procedures[self.procedure];
        let is_in_scope =
            |var: &Var| program.globals.contains(var) || procedure.variables().any(|own| own == *var);
        let of = of.filter(is_in_scope).ok_or_else(|| malformed(name, "a variable of the program"))?;

        let places = program.tagged(tag);
        let owner = places.iter().map(|place| place.procedure).find(|&owner| owner == self.procedure);
        if places.is_empty() {
            let error = Diagnostic::error(written_tag.span, format!("no statement has the tag `{tag}`"));
            return Err(error.suggest(tag, program.tags.keys().map(String::as_str)));
        } else if owner.is_none() && !program.globals.contains(&of) {
            let message = format!("`{}` is not in scope at the tag `{tag}`", terms.name(of));
            return Err(Diagnostic::error(sexp.span, message));
        } else if procedure.inputs.contains(&of) && places.contains(&Place::body(self.procedure)) {
            return Ok(of);
        }
        places.into_iter().for_each(|place| program.add_tag(tag, place));
        let known = program.snapshots.entry(tag.to_owned()).or_default();
        if let Some(same) = known.iter().find(|one| (one.of, one.owner) == (of, owner)) {
            return Ok(same.var);
        }
        let kind = if owner.is_some() { VarKind::Bound } else { VarKind::State };
        let var = terms.var(&format!("{}@{tag}", terms.name(of)), terms.var_sort(of), kind);
        known.push(Snapshot { var, of, owner });
        Ok(var)
    }
}
