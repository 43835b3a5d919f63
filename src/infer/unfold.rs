//! Opens defined functions.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::logic::{Fun, FunKind, Kind, Term, Terms};
use crate::syntax::deep;

/// The recursive functions to replace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Functions {
    /// The sums that array summaries define, of which an invariant needs one step.
    Sums,
    /// All, with two steps of each.
    All,
}

/// Replaces recursive functions by uninterpreted ones, about which a solver soon makes up its mind.
#[derive(Default)]
pub struct Unfolder {
    stand_ins: FxHashMap<Fun, Fun>,
}

impl Functions {
    fn applied(self, terms: &Terms, term: Term) -> Option<Fun> {
        let Kind::Fun(fun) = *terms.kind(term) else { return None };
        match self {
            Functions::Sums => terms.sum_definition(fun).map(|_| fun),
            Functions::All => (terms.function(fun).kind == FunKind::Defined).then_some(fun),
        }
    }
}

impl Unfolder {
    /// A weaker `formula`, which knows the definitions only where it applies them, and `probes` to match.
    /// If it applies one under a quantifier, both stay as they are.
    pub fn unfold(
        &mut self,
        terms: &Terms,
        functions: Functions,
        formula: Term,
        probes: &[Term],
    ) -> (Term, Vec<Term>) {
        let applies =
            |roots: Vec<Term>| terms.subterms(roots).any(|part| functions.applied(terms, part).is_some());
        let quantified =
            || terms.subterms([formula]).filter(|&part| matches!(terms.kind(part), Kind::Bind(_)));
        if !applies(vec![formula]) || applies(quantified().collect()) {
            return (formula, probes.to_vec());
        }
        let mut met = IndexSet::new();
        let formula = self.replace(terms, functions, formula, &mut met);
        let mut instances = Vec::new();
        for _ in 0..if functions == Functions::Sums { 1 } else { 2 } {
            for (fun, application) in met[instances.len()..].iter().copied().collect::<Vec<_>>() {
                let value = terms.function(fun).plain_definition().map_or(application, |definition| {
                    let body = rewritten(
                        terms,
                        definition.body,
                        &mut |_, part| expanded(terms, part),
                        &mut FxHashMap::default(),
                    );
                    let parameters = definition.parameters.iter().map(|var| var.term());
                    terms.substitute(body, parameters.zip(terms.args(application).iter().copied()))
                });
                instances.push(terms.eq(application, self.replace(terms, functions, value, &mut met)));
            }
        }
        let probes = probes.iter().map(|&probe| self.replace(terms, functions, probe, &mut met)).collect();
        (terms.and(instances.into_iter().chain([formula])), probes)
    }

    fn replace(
        &mut self,
        terms: &Terms,
        functions: Functions,
        root: Term,
        met: &mut IndexSet<(Fun, Term)>,
    ) -> Term {
        let mut open = |_, part| if functions == Functions::All { expanded(terms, part) } else { part };
        let opened = rewritten(terms, root, &mut open, &mut FxHashMap::default());
        let mut stand_in = |_, part| {
            let Some(fun) = functions.applied(terms, part) else { return part };
            let function = terms.function(fun);
            let declare = || {
                terms.declare_fun(
                    &function.name,
                    function.parameters.clone(),
                    function.result,
                    FunKind::Auxiliary,
                )
            };
            let application =
                terms.call(*self.stand_ins.entry(fun).or_insert_with(declare), terms.args(part));
            met.insert((fun, application));
            application
        };
        rewritten(terms, opened, &mut stand_in, &mut FxHashMap::default())
    }
}

/// `rewrite` gets each subterm as it was, and with its parts rewritten.
pub fn rewritten(
    terms: &Terms,
    term: Term,
    rewrite: &mut dyn FnMut(Term, Term) -> Term,
    done: &mut FxHashMap<Term, Term>,
) -> Term {
    if let Some(&known) = done.get(&term) {
        return known;
    }
    let parts: Vec<Term> =
        deep(|| terms.args(term).iter().map(|&part| rewritten(terms, part, rewrite, done)).collect());
    let result = rewrite(term, terms.rebuild(term, &parts));
    done.insert(term, result);
    result
}

/// Opens `term` if it is a `let` or applies a definition without recursion.
pub fn expanded(terms: &Terms, term: Term) -> Term {
    let (vars, values, body) = match (terms.kind(term), terms.as_binding(term)) {
        (Kind::Let, Some(binding)) => binding,
        (Kind::Annotated(_), _) => return terms.args(term)[0],
        (Kind::Fun(fun), _) => {
            match terms.function(*fun).plain_definition().filter(|one| one.group.is_empty()) {
                Some(definition) => {
                    let open = &mut |_, part| expanded(terms, part);
                    let body = deep(|| rewritten(terms, definition.body, open, &mut Default::default()));
                    (definition.parameters.clone(), terms.args(term), body)
                }
                None => return term,
            }
        }
        _ => return term,
    };
    terms.substitute(body, vars.iter().map(|var| var.term()).zip(values.iter().copied()))
}
