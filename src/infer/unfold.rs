//! Opens defined functions.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::logic::{Fun, FunKind, Kind, Term, Terms};
use crate::syntax::deep;

/// How often a recursive definition is applied to what it has yielded.
const DEPTH: usize = 2;

/// Replaces recursive functions by uninterpreted ones, about which a solver soon makes up its mind.
#[derive(Default)]
pub struct Unfolder {
    stand_ins: FxHashMap<Fun, Fun>,
}

impl Unfolder {
    /// `roots`, which have no quantifiers, with the stand-ins; and some instances of their definitions.
    pub fn unfold(&mut self, terms: &Terms, roots: &[Term]) -> (Vec<Term>, Term) {
        let (mut met, mut done) = (IndexSet::new(), FxHashMap::default());
        let roots = roots.iter().map(|&root| self.replace(terms, root, &mut met, &mut done)).collect();
        let mut instances = Vec::new();
        for _ in 0..DEPTH {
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
                instances.push(terms.eq(application, self.replace(terms, value, &mut met, &mut done)));
            }
        }
        (roots, terms.and(instances))
    }

    fn replace(
        &mut self,
        terms: &Terms,
        root: Term,
        met: &mut IndexSet<(Fun, Term)>,
        done: &mut FxHashMap<Term, Term>,
    ) -> Term {
        let opened = rewritten(terms, root, &mut |_, part| expanded(terms, part), &mut FxHashMap::default());
        let mut stand_in = |_, part| {
            let Kind::Fun(fun) = *terms.kind(part) else { return part };
            let function = terms.function(fun);
            if function.kind != FunKind::Defined {
                return part;
            }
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
        rewritten(terms, opened, &mut stand_in, done)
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
