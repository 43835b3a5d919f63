//! Reads the commands that declare or define sorts, constants and functions.

use std::sync::Arc;

use super::Elaborator;
use super::scope::SortName;
use super::shape::{self, malformed};
use crate::front::Checked;
use crate::logic::{Definition, Fun, FunKind, Sort, Symbol, Var, VarKind};
use crate::syntax::{Diagnostic, Sexp};

const CORE: &[&str] = &["true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite"];

/// A function whose body is yet to be read.
struct Signature<'s> {
    name: &'s Sexp<'s>,
    fun: Fun,
    parameters: Vec<Var>,
}

impl Elaborator<'_> {
    pub const DECLARATIONS: &'static [&'static str] = &[
        "declare-const",
        "declare-fun",
        "declare-sort",
        "define-sort",
        "declare-datatype",
        "declare-datatypes",
        "define-const",
        "define-fun",
        "define-fun-rec",
        "define-funs-rec",
        "declare-var",
    ];

    /// The symbols that `sexp` introduces, if it is one of `DECLARATIONS`.
    pub fn declaration(&mut self, sexp: &Sexp) -> Option<Checked<Vec<Symbol>>> {
        let one = |symbol: Checked<Symbol>| symbol.map(|symbol| vec![symbol]);
        Some(match sexp.form()?.0 {
            "declare-const" => {
                one(self.declare_variable(sexp, VarKind::Constant, "`(declare-const NAME SORT)`"))
            }
            "declare-var" => one(self.declare_variable(sexp, VarKind::State, "`(declare-var NAME SORT)`")),
            "declare-fun" => one(self.declare_function(sexp)),
            "declare-sort" => one(self.declare_sort(sexp)),
            "define-sort" => self.define_sort(sexp).map(|()| Vec::new()),
            "declare-datatype" => self.declare_datatype(sexp),
            "declare-datatypes" => self.declare_datatypes(sexp),
            "define-const" | "define-fun" => one(self.define_function(sexp)),
            "define-fun-rec" => self.define_recursive(sexp),
            "define-funs-rec" => self.define_mutually_recursive(sexp),
            _ => return None,
        })
    }

    /// Two symbols may share a name if their parameters tell them apart, or if both belong to datatypes.
    pub(super) fn add_symbol(&mut self, name: &Sexp, symbol: Symbol) -> Checked<Symbol> {
        let (terms, text) = (self.terms, shape::symbol(name)?);
        if CORE.contains(&text) {
            return Err(Diagnostic::error(
                name.span,
                format!("`{text}` is part of every logic and cannot be declared"),
            ));
        }
        let identity = |symbol| match symbol {
            Symbol::Fun(fun) => (&terms.function(fun).parameters[..], terms.function(fun).datatype()),
            _ => (&[][..], None),
        };
        let clashes = |other| match (identity(symbol), identity(other)) {
            ((_, Some(one)), (_, Some(other))) => one == other,
            ((one, _), (other, _)) => one == other,
        };
        let earlier =
            self.scope.symbols(text).iter().find(|one| self.scope.is_current(one) && clashes(one.meaning));
        if let Some(earlier) = earlier {
            return Err(Diagnostic::error(name.span, format!("`{text}` is declared already"))
                .related(earlier.span, "first here"));
        }
        self.scope.add_symbol(text, symbol, name.span);
        Ok(symbol)
    }

    fn declare_variable(&mut self, sexp: &Sexp, kind: VarKind, form: &str) -> Checked<Symbol> {
        let [name, sort] = shape::arguments(sexp, form)?;
        let var = self.terms.var(shape::symbol(name)?, self.sort(sort)?, kind);
        self.add_symbol(name, Symbol::Var(var))
    }

    fn declare_function(&mut self, sexp: &Sexp) -> Checked<Symbol> {
        let [name, parameters, result] = shape::arguments(sexp, "`(declare-fun NAME (SORT …) SORT)`")?;
        let text = shape::symbol(name)?;
        let parameters = shape::list(parameters, "a list of sorts")?.iter().map(|sort| self.sort(sort));
        let (parameters, result) = (parameters.collect::<Checked<Vec<Sort>>>()?, self.sort(result)?);
        let symbol = if parameters.is_empty() {
            Symbol::Var(self.terms.var(text, result, VarKind::Constant))
        } else {
            Symbol::Fun(self.terms.declare_fun(text, parameters, result, FunKind::Declared))
        };
        self.add_symbol(name, symbol)
    }

    fn declare_sort(&mut self, sexp: &Sexp) -> Checked<Symbol> {
        let (name, arity) = match sexp.list() {
            Some([_, name]) => (name, 0),
            Some([_, name, arity]) => (name, shape::numeral(arity)? as usize),
            _ => return Err(malformed(sexp, "`(declare-sort NAME ARITY)`")),
        };
        let symbol = self.terms.declare_sort(shape::symbol(name)?, arity);
        self.add_sort(name, SortName::Declared(symbol))?;
        Ok(Symbol::Sort(symbol))
    }

    fn define_sort(&mut self, sexp: &Sexp) -> Checked<()> {
        let [name, parameters, body] = shape::arguments(sexp, "`(define-sort NAME (PARAMETER …) SORT)`")?;
        let parameters = shape::list(parameters, "a list of names")?;
        let sort = self.with_sort_parameters(parameters, |this| this.sort(body))?;
        self.add_sort(name, SortName::Alias { arity: parameters.len(), sort })
    }

    fn signature<'s>(
        &mut self,
        name: &'s Sexp<'s>,
        parameters: Option<&Sexp>,
        result: &Sexp,
    ) -> Checked<Signature<'s>> {
        let text = shape::symbol(name)?;
        let parameters = parameters.map_or(Ok(Vec::new()), |list| self.parameters(list, VarKind::Bound))?;
        let sorts = parameters.iter().map(|&parameter| self.terms.var_sort(parameter)).collect();
        Ok(Signature {
            name,
            fun: self.terms.declare_fun(text, sorts, self.sort(result)?, FunKind::Defined),
            parameters,
        })
    }

    fn define(&mut self, signature: &Signature, body: &Sexp, group: Arc<[Fun]>) -> Checked<()> {
        let function = self.terms.function(signature.fun);
        let role = format!("the body of `{}`", function.name);
        let body =
            self.with_vars(&signature.parameters, |this| this.term_of(body, function.result, &role))?;
        self.terms
            .define(signature.fun, Definition { parameters: signature.parameters.clone(), body, group });
        Ok(())
    }

    fn define_function(&mut self, sexp: &Sexp) -> Checked<Symbol> {
        let (signature, body) = if let Some(("define-const", _)) = sexp.form() {
            let [name, result, body] = shape::arguments(sexp, "`(define-const NAME SORT TERM)`")?;
            (self.signature(name, None, result)?, body)
        } else {
            let [name, parameters, result, body] =
                shape::arguments(sexp, "`(define-fun NAME ((NAME SORT) …) SORT TERM)`")?;
            (self.signature(name, Some(parameters), result)?, body)
        };
        self.define(&signature, body, Arc::default())?;
        self.add_symbol(signature.name, Symbol::Fun(signature.fun))
    }

    fn define_recursive(&mut self, sexp: &Sexp) -> Checked<Vec<Symbol>> {
        let [name, parameters, result, body] =
            shape::arguments(sexp, "`(define-fun-rec NAME ((NAME SORT) …) SORT TERM)`")?;
        let signature = self.signature(name, Some(parameters), result)?;
        self.define_group(&[signature], std::slice::from_ref(body))
    }

    fn define_mutually_recursive(&mut self, sexp: &Sexp) -> Checked<Vec<Symbol>> {
        let [heads, bodies] = shape::arguments(sexp, "`(define-funs-rec (SIGNATURE …) (TERM …))`")?;
        let mut signatures = Vec::new();
        for head in shape::list(heads, "a list of signatures")? {
            let [name, parameters, result] = shape::tuple(head, "`(NAME ((NAME SORT) …) SORT)`")?;
            signatures.push(self.signature(name, Some(parameters), result)?);
        }
        match shape::list(bodies, "a list of bodies")? {
            all if all.len() == signatures.len() => self.define_group(&signatures, all),
            _ => Err(malformed(bodies, "one body for each function")),
        }
    }

    fn define_group(&mut self, signatures: &[Signature], bodies: &[Sexp]) -> Checked<Vec<Symbol>> {
        let group: Arc<[Fun]> = signatures.iter().map(|signature| signature.fun).collect();
        let symbols = signatures
            .iter()
            .map(|one| self.add_symbol(one.name, Symbol::Fun(one.fun)))
            .collect::<Checked<_>>()?;
        for (signature, body) in signatures.iter().zip(bodies) {
            self.define(signature, body, group.clone())?;
        }
        Ok(symbols)
    }
}
