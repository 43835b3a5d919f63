//! Reads formulas that are to be proved, with the places of their conjuncts.

use crate::front::Checked;
use crate::front::smt::Elaborator;
use crate::logic::Term;
use crate::program::{Claim, Origin, Spans};
use crate::syntax::{Sexp, deep};

pub fn claim(elaborator: &mut Elaborator, sexp: &Sexp, role: &str) -> Checked<Claim> {
    Ok(claim_of(elaborator.formula(sexp, role)?, sexp))
}

/// `term` was read from `sexp`.
pub fn claim_of(term: Term, sexp: &Sexp) -> Claim {
    Claim { term, spans: spans(sexp), origin: Origin::Written, part: None }
}

fn spans(sexp: &Sexp) -> Spans {
    let mut inner = sexp;
    loop {
        inner = match inner.form() {
            Some(
                ("and", [only]) | ("!", [only, ..]) | ("forall" | "let", [_, only]) | ("=>", [.., only]),
            ) => only,
            Some(("and", conjuncts)) => {
                return Spans::conjunction(sexp.span, deep(|| conjuncts.iter().map(spans).collect()));
            }
            _ => return Spans::single(sexp.span),
        }
    }
}
