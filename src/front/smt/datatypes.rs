//! Reads datatype declarations, in the standard's form and in Z3's older one.

use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::Elaborator;
use super::scope::SortName;
use super::shape::{self, malformed};
use crate::front::Checked;
use crate::logic::{Constructor, Datatype, FunKind, Sort, SortKind, SortSymbol, Symbol};
use crate::syntax::{Diagnostic, Sexp, Span, parse};

/// One datatype of a declaration.
struct Written<'s> {
    name: &'s Sexp<'s>,
    parameters: &'s [Sexp<'s>],
    constructors: &'s [Sexp<'s>],
}

/// In the older form, a datatype's name alone means that datatype over the same parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Standard,
    Older,
}

fn standard<'s>(name: &'s Sexp<'s>, body: &'s Sexp<'s>) -> Checked<Written<'s>> {
    let (parameters, constructors) = match body.form() {
        Some(("par", [parameters, constructors])) => {
            (shape::list(parameters, "a list of names")?, constructors)
        }
        _ => (&[][..], body),
    };
    Ok(Written { name, parameters, constructors: shape::list(constructors, "a list of constructors")? })
}

impl Elaborator<'_> {
    pub(super) fn declare_datatype(&mut self, sexp: &Sexp) -> Checked<Vec<Symbol>> {
        let [name, body] = shape::arguments(sexp, "`(declare-datatype NAME (CONSTRUCTOR …))`")?;
        self.datatypes(&[standard(name, body)?], Form::Standard)
    }

    pub(super) fn declare_datatypes(&mut self, sexp: &Sexp) -> Checked<Vec<Symbol>> {
        let form = "`(declare-datatypes ((NAME ARITY) …) ((CONSTRUCTOR …) …))`";
        let [heads, bodies] = shape::arguments(sexp, form)?;
        let (heads, bodies) = (shape::list(heads, form)?, shape::list(bodies, form)?);
        if heads.iter().all(|head| head.symbol().is_some()) {
            let older = |body| match shape::list(body, form)? {
                [name, constructors @ ..] => Ok(Written { name, parameters: heads, constructors }),
                [] => Err(malformed(body, form)),
            };
            return self.datatypes(&bodies.iter().map(older).collect::<Checked<Vec<_>>>()?, Form::Older);
        }
        if heads.len() != bodies.len() {
            return Err(malformed(sexp, "one list of constructors for each datatype"));
        }
        let mut group = Vec::new();
        for (head, body) in heads.iter().zip(bodies) {
            let [name, arity] = shape::tuple(head, "`(NAME ARITY)`")?;
            let written = standard(name, body)?;
            if shape::numeral(arity)? as usize != written.parameters.len() {
                return Err(Diagnostic::error(
                    arity.span,
                    "the arity differs from the number of `par` parameters",
                ));
            }
            group.push(written);
        }
        self.datatypes(&group, Form::Standard)
    }

    /// Z3 has `(List T)` built in.
    pub(super) fn declare_z3_list(&mut self, span: Span) -> Checked<()> {
        let bump = Bump::new();
        let text = "(declare-datatype List (par (T) ((nil) (insert (head T) (tail (List T))))))";
        let declared = parse(text, &bump).and_then(|commands| self.declare_datatype(&commands[0]));
        declared.map(|_| ()).map_err(|_| Diagnostic::error(span, "unknown sort `List`"))
    }

    fn datatypes(&mut self, group: &[Written], form: Form) -> Checked<Vec<Symbol>> {
        let terms = self.terms;
        let declare = |one: &Written| Ok(terms.declare_sort(shape::symbol(one.name)?, one.parameters.len()));
        let symbols = group.iter().map(declare).collect::<Checked<Arc<[SortSymbol]>>>()?;
        for (one, &symbol) in group.iter().zip(symbols.iter()) {
            self.add_sort(one.name, SortName::Declared(symbol))?;
        }
        for (one, &symbol) in group.iter().zip(symbols.iter()) {
            let mut names = Vec::new();
            let constructors = self.with_sort_parameters(one.parameters, |this| {
                let by_name_alone = if form == Form::Older { &symbols[..] } else { &[] };
                let read = |(index, sexp)| this.constructor(symbol, index, sexp, by_name_alone, &mut names);
                one.constructors.iter().enumerate().map(read).collect()
            })?;
            terms.define_datatype(symbol, Datatype { constructors, group: symbols.clone() });
            for (name, symbol) in names {
                self.add_symbol(name, symbol)?;
            }
        }
        self.check_inhabited(group, &symbols)?;
        Ok(symbols.iter().map(|&symbol| Symbol::Sort(symbol)).collect())
    }

    fn over_own_parameters(&self, symbol: SortSymbol) -> Sort {
        let parameters = (0..self.terms.sort_arity(symbol))
            .map(|position| self.terms.make_sort(SortKind::Parameter(position)));
        self.terms.make_sort(SortKind::Declared(symbol, parameters.collect()))
    }

    fn constructor<'s>(
        &mut self,
        datatype: SortSymbol,
        index: usize,
        sexp: &'s Sexp<'s>,
        by_name_alone: &[SortSymbol],
        names: &mut Vec<(&'s Sexp<'s>, Symbol)>,
    ) -> Checked<Constructor> {
        let (terms, whole) = (self.terms, self.over_own_parameters(datatype));
        let parts = sexp.list().unwrap_or(std::slice::from_ref(sexp));
        let (name, written) =
            parts.split_first().ok_or_else(|| malformed(sexp, "`(CONSTRUCTOR (FIELD SORT) …)`"))?;
        let mut fields = Vec::new();
        for (field, sexp) in written.iter().enumerate() {
            let [name, sort] = shape::tuple(sexp, "`(FIELD SORT)`")?;
            let sort = match by_name_alone.iter().find(|&&one| sort.symbol() == Some(terms.sort_name(one))) {
                Some(&member) => self.over_own_parameters(member),
                None => self.sort(sort)?,
            };
            let kind = FunKind::Selector { datatype, constructor: index, field };
            fields.push(terms.declare_fun(shape::symbol(name)?, vec![whole], sort, kind));
            names.push((name, Symbol::Fun(fields[field])));
        }
        let (text, sorts) =
            (shape::symbol(name)?, fields.iter().map(|&field| terms.function(field).result).collect());
        let make = terms.declare_fun(text, sorts, whole, FunKind::Constructor { datatype, index });
        let test = terms.declare_fun(
            text,
            vec![whole],
            Sort::BOOL,
            FunKind::Tester { datatype, constructor: index },
        );
        names.push((name, Symbol::Fun(make)));
        Ok(Constructor { make, test, fields })
    }

    /// No sort may be empty: the translation and the solvers both rest on that.
    fn check_inhabited(&self, group: &[Written], symbols: &[SortSymbol]) -> Checked<()> {
        let terms = self.terms;
        let mut open: FxHashSet<SortSymbol> = symbols.iter().copied().collect();
        let is_open = |open: &FxHashSet<SortSymbol>, sort| matches!(terms.sort_kind(sort), SortKind::Declared(symbol, _) if open.contains(symbol));
        let has_value = |open: &FxHashSet<SortSymbol>, symbol| {
            let mut constructors =
                terms.datatype(symbol).into_iter().flat_map(|datatype| &datatype.constructors);
            constructors
                .any(|one| one.fields.iter().all(|&field| !is_open(open, terms.function(field).result)))
        };
        let mut remaining = usize::MAX;
        while open.len() < remaining {
            remaining = open.len();
            for &symbol in symbols {
                if open.contains(&symbol) && has_value(&open, symbol) {
                    open.remove(&symbol);
                }
            }
        }
        match group.iter().zip(symbols).find(|(_, symbol)| open.contains(symbol)) {
            Some((empty, _)) => Err(Diagnostic::error(empty.name.span, "this datatype has no finite value")
                .hint("it needs a constructor that does not lead back to it")),
            None => Ok(()),
        }
    }
}
