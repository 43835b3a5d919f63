//! Stand-ins without quantifiers for claims that are to be refuted, so that one model can show many to be false.

use rustc_hash::FxHashMap;

use crate::logic::{Binder, Kind, Op, Sort, Term, Terms, VarKind};
use crate::syntax::deep;

/// Given `links`, a claim is false if its stand-in is, and a false claim has a false stand-in for some values
/// of the new variables. The claims share these, so that one bad index refutes all that it can.
pub struct Instances<'a> {
    terms: &'a Terms,
    witnesses: FxHashMap<(Sort, usize), Term>,
    pub stand_ins: Vec<(Term, Term)>,
    pub links: Vec<Term>,
}

impl<'a> Instances<'a> {
    pub fn of(terms: &'a Terms, claims: impl IntoIterator<Item = Term>) -> Self {
        let mut instances =
            Instances { terms, witnesses: FxHashMap::default(), stand_ins: Vec::new(), links: Vec::new() };
        for claim in claims.into_iter().filter(|&claim| terms.has_binder(claim)) {
            let stand_in = instances.open(claim, &mut 0);
            instances.stand_ins.push((claim, stand_in));
        }
        instances
    }

    /// `used` counts the witnesses of this claim so far.
    fn open(&mut self, formula: Term, used: &mut usize) -> Term {
        let terms = self.terms;
        deep(|| match (terms.kind(formula), terms.args(formula)) {
            _ if !terms.has_binder(formula) => formula,
            (Kind::Bind(Binder::Forall), [vars @ .., body]) => {
                let witnesses: Vec<_> =
                    vars.iter().map(|&var| (var, self.witness(terms.sort(var), used))).collect();
                self.open(terms.substitute(*body, witnesses), used)
            }
            (Kind::Op(Op::And | Op::Or, _), parts) => {
                let parts: Vec<Term> = parts.iter().map(|&part| self.open(part, used)).collect();
                terms.rebuild(formula, &parts)
            }
            (Kind::Op(Op::Implies, _), &[premise, claim]) => {
                terms.or([self.open(terms.not(premise), used), self.open(claim, used)])
            }
            (Kind::Annotated(_), [inner, ..]) => self.open(*inner, used),
            _ => {
                let may_hold = terms.var("holds", Sort::BOOL, VarKind::Fresh).term();
                self.links.push(terms.or([may_hold, terms.not(formula)]));
                may_hold
            }
        })
    }

    fn witness(&mut self, sort: Sort, used: &mut usize) -> Term {
        *used += 1;
        *self
            .witnesses
            .entry((sort, *used))
            .or_insert_with(|| self.terms.var("k", sort, VarKind::Fresh).term())
    }
}
