//! Reads `let`, quantifiers, `match` and `!`.

use super::Elaborator;
use super::shape::{self, malformed};
use crate::front::Checked;
use crate::logic::{
    Attribute, Binder, Constructor, Datatype, Definition, FunKind, Op, Sort, Symbol, Term, Var, VarKind,
};
use crate::syntax::{Diagnostic, Sexp};

/// One case of a `match`: the test that selects it, unless it takes all that is left, and its value.
struct Case<'a> {
    constructor: Option<&'a Constructor>,
    value: Term,
}

impl<'a> Elaborator<'a> {
    pub(super) fn let_term(&mut self, sexp: &Sexp) -> Checked<Term> {
        let [bindings, body] = shape::arguments(sexp, "`(let ((NAME TERM) …) TERM)`")?;
        let bindings = shape::list(bindings, "a list of bindings, such as `((x 1))`")?;
        let mut pairs = Vec::with_capacity(bindings.len());
        for binding in bindings {
            let [name, value] = shape::tuple(binding, "a binding, such as `(x 1)`")?;
            let (name, value) = (shape::symbol(name)?, self.term(value)?);
            pairs.push((self.terms.var(name, self.terms.sort(value), VarKind::Bound), value));
        }
        if bindings.len() > 1 {
            shape::distinct_names(
                bindings.iter().filter_map(|binding| binding.list()?.first()),
                "is bound twice",
            )?;
        }
        let vars: Vec<Var> = pairs.iter().map(|pair| pair.0).collect();
        Ok(self.terms.let_in(&pairs, self.with_vars(&vars, |this| this.term(body))?))
    }

    /// As in Z3, the later of two variables with one name hides the earlier.
    pub(super) fn quantifier(&mut self, binder: Binder, sexp: &Sexp) -> Checked<Term> {
        let [list, body] =
            shape::arguments(sexp, "a list of variables and a body, as in `(forall ((x Int)) TERM)`")?;
        let vars = self.sorted_vars(list, VarKind::Bound)?;
        if vars.is_empty() {
            return Err(malformed(list, "at least one variable"));
        }
        let body = self.with_vars(&vars, |this| match binder {
            Binder::Lambda => this.term(body),
            Binder::Forall | Binder::Exists => this.formula(body, "the body of a quantifier"),
        })?;
        Ok(self.terms.bind(binder, &vars, body))
    }

    /// A `match` becomes testers, selectors and `let`s, so that no later stage has to know it.
    pub(super) fn match_term(&mut self, sexp: &Sexp) -> Checked<Term> {
        let terms = self.terms;
        let [written, list] = shape::arguments(sexp, "`(match TERM ((PATTERN TERM) …))`")?;
        let value = self.term(written)?;
        let datatype = terms.datatype_of(terms.sort(value)).ok_or_else(|| {
            Diagnostic::error(
                written.span,
                format!("`match` needs a datatype, but this is {}", terms.sort_text(terms.sort(value))),
            )
        })?;
        let holder =
            (!terms.args(value).is_empty()).then(|| terms.var("matched", terms.sort(value), VarKind::Bound));
        let subject = holder.map_or(value, Var::term);
        let written_cases = shape::list(list, "a list of cases")?;
        let cases = written_cases
            .iter()
            .map(|case| self.case(case, datatype, subject))
            .collect::<Checked<Vec<_>>>()?;
        self.check_exhaustive(&cases, datatype, sexp)?;
        let sorts = || cases.iter().map(|case| terms.sort(case.value));
        let widest = sorts().find(|&sort| sort == Sort::REAL || sort == Sort::UNKNOWN);
        let sort = widest.or(sorts().next()).unwrap_or(Sort::UNKNOWN);
        let mut result = None;
        for (case, written) in cases.iter().zip(written_cases).rev() {
            let value = self.fit(case.value, sort, written.span, "like the others, this case")?;
            result = Some(match (case.constructor, result) {
                (Some(constructor), Some(rest)) => {
                    let choice = terms.try_apply(
                        Op::Ite,
                        [0; 2],
                        &[terms.call(constructor.test, &[subject]), value, rest],
                    );
                    choice.map_err(|_| malformed(written, "a case with the sort of the others"))?
                }
                _ => value,
            });
        }
        let result = result.ok_or_else(|| malformed(list, "at least one case"))?;
        Ok(holder.map_or(result, |holder| terms.let_in(&[(holder, value)], result)))
    }

    fn case(&mut self, sexp: &Sexp, datatype: &'a Datatype, subject: Term) -> Checked<Case<'a>> {
        let terms = self.terms;
        let [pattern, body] = shape::tuple(sexp, "a case, such as `((cons head tail) TERM)`")?;
        let (name, names) =
            pattern.form().map_or_else(|| shape::symbol(pattern).map(|name| (name, &[][..])), Ok)?;
        let name_of = |constructor: &'a Constructor| &*terms.function(constructor.make).name;
        let constructor = datatype.constructors.iter().find(|&constructor| name_of(constructor) == name);
        let (names, values): (_, Vec<Term>) = match constructor {
            Some(constructor) if constructor.fields.len() == names.len() => {
                (names, constructor.fields.iter().map(|&field| terms.call(field, &[subject])).collect())
            }
            Some(constructor) => {
                return Err(Diagnostic::error(
                    pattern.span,
                    format!(
                        "`{name}` has {} fields, but the pattern has {}",
                        constructor.fields.len(),
                        names.len()
                    ),
                ));
            }
            None if pattern.symbol().is_some() => (std::slice::from_ref(pattern), vec![subject]),
            None => {
                let error = Diagnostic::error(
                    pattern.span,
                    format!("`{name}` is not a constructor of this datatype"),
                );
                return Err(error.suggest(name, datatype.constructors.iter().map(name_of)));
            }
        };
        shape::distinct_names(names.iter().filter(|name| name.symbol() != Some("_")), "is bound twice")?;
        let bind = |(name, value): (&Sexp, Term)| {
            Ok((terms.var(shape::symbol(name)?, terms.sort(value), VarKind::Bound), value))
        };
        let pairs = names.iter().zip(values).map(bind).collect::<Checked<Vec<_>>>()?;
        let vars: Vec<Var> = pairs.iter().map(|pair| pair.0).collect();
        Ok(Case { constructor, value: terms.let_in(&pairs, self.with_vars(&vars, |this| this.term(body))?) })
    }

    fn check_exhaustive(&self, cases: &[Case], datatype: &Datatype, sexp: &Sexp) -> Checked<()> {
        let is_covered = |one: &Constructor| {
            cases.iter().any(|case| case.constructor.is_none_or(|taken| taken.make == one.make))
        };
        match datatype.constructors.iter().find(|one| !is_covered(one)) {
            Some(missing) => Err(Diagnostic::error(
                sexp.span,
                format!("this `match` has no case for `{}`", self.terms.function(missing.make).name),
            )),
            None => Ok(()),
        }
    }

    pub(super) fn annotated(&mut self, sexp: &Sexp, parts: &[Sexp]) -> Checked<Term> {
        let [inner, written @ ..] = parts else { return Err(malformed(sexp, "`(! TERM ATTRIBUTE …)`")) };
        let term = self.term(inner)?;
        let (mut attributes, mut patterns) = (Vec::new(), Vec::new());
        for attribute in shape::attributes(written)? {
            attributes.push(match (attribute.keyword, attribute.value) {
                (":named", _) => self.named_term(attribute.value()?, term)?,
                (":pattern", _) => {
                    let parts = self.pattern_terms(attribute.value()?)?;
                    patterns.extend(&parts);
                    Attribute::Pattern(parts.len())
                }
                (":no-pattern", _) => {
                    patterns.push(self.term(attribute.value()?)?);
                    Attribute::NoPattern
                }
                (keyword, Some(value)) => Attribute::Other(format!("{keyword} {value}").into()),
                (keyword, None) => Attribute::Other(keyword.into()),
            });
        }
        Ok(self.terms.annotated(term, attributes, &patterns))
    }

    /// Z3 also takes a single term without the list around it.
    fn pattern_terms(&mut self, value: &Sexp) -> Checked<Vec<Term>> {
        match shape::list(value, "a list of terms")? {
            [first, _, ..] if first.symbol().is_some() => Ok(vec![self.term(value)?]),
            parts => parts.iter().map(|part| self.term(part)).collect(),
        }
    }

    /// Where `term` depends on no binder and no program, the name becomes a constant that is defined as it.
    fn named_term(&mut self, name: &Sexp, term: Term) -> Checked<Attribute> {
        let terms = self.terms;
        let fun = terms.declare_fun(shape::symbol(name)?, Vec::new(), terms.sort(term), FunKind::Defined);
        let is_closed = || {
            terms.is_plain(term)
                && terms.free_vars([term]).iter().all(|&var| terms.var_kind(var) != VarKind::Bound)
        };
        if !self.scope.in_program {
            if self.scope.depth() == 0 || is_closed() {
                terms.define(
                    fun,
                    Definition { parameters: Vec::new(), body: term, group: Default::default() },
                );
            }
            self.add_symbol(name, Symbol::Fun(fun))?;
        }
        Ok(Attribute::Named(fun))
    }
}
