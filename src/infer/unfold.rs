//! Takes the recursion out of questions about inferred sums.
//!
//! A solver unfolds a recursive function without end where a claim is false, and one step is all that a loop's
//! invariant needs. So each sum becomes an unknown function that meets its definition where it is applied.

use indexmap::IndexMap;

use crate::logic::{Fun, FunKind, Kind, Term, Terms};

/// A weaker `formula`, and `probes` to match. Sums under quantifiers leave both as they are.
pub fn without_sums(terms: &Terms, formula: Term, probes: &[Term]) -> (Term, Vec<Term>) {
    let calls = |roots: Vec<Term>| -> Vec<(Term, Fun)> {
        let call = |part| match terms.kind(part) {
            Kind::Fun(fun) => terms.sum_definition(*fun).map(|_| (part, *fun)),
            _ => None,
        };
        terms.subterms(roots).filter_map(call).collect()
    };
    let applied = calls(vec![formula]);
    let quantified = || terms.subterms([formula]).filter(|&part| matches!(terms.kind(part), Kind::Bind(_)));
    if applied.is_empty() || !calls(quantified().collect()).is_empty() {
        return (formula, probes.to_vec());
    }
    let unfolding = |&(call, fun): &(Term, Fun)| {
        let definition = terms.sum_definition(fun)?;
        let arguments =
            definition.parameters.iter().map(|var| var.term()).zip(terms.args(call).iter().copied());
        Some(terms.eq(call, terms.substitute(definition.body, arguments)))
    };
    let formula = terms.and(applied.iter().filter_map(unfolding).chain([formula]));

    let (mut unknowns, mut replacements) = (IndexMap::new(), Vec::new());
    let mut all = calls([&[formula], probes].concat());
    all.sort_by_cached_key(|&(call, _)| calls(vec![call]).len());
    for (call, fun) in all {
        let function = terms.function(fun);
        let declare =
            || terms.declare_fun("sum", function.parameters.clone(), function.result, FunKind::Auxiliary);
        let arguments: Vec<Term> =
            terms.args(call).iter().map(|&part| terms.substitute(part, replacements.clone())).collect();
        replacements.push((call, terms.call(*unknowns.entry(fun).or_insert_with(declare), &arguments)));
    }
    let rewrite = |&term: &Term| terms.substitute(term, replacements.iter().copied());
    (rewrite(&formula), probes.iter().map(rewrite).collect())
}
