//! The names that symbols have in generated text: the user's own where possible, and never one twice.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Fun, Op, SortSymbol, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Var(Var),
    Fun(Fun),
    Sort(SortSymbol),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    /// The name as it is, if that is free.
    Kept,
    /// The name with a number, as in `x!1`.
    Numbered,
}

/// One of SMT-LIB's two name spaces.
#[derive(Default)]
struct Space {
    owners: IndexMap<Arc<str>, Symbol, FxBuildHasher>,
    last_number: FxHashMap<Box<str>, u64>,
}

#[derive(Default)]
pub(super) struct Names {
    given: IndexMap<Symbol, Arc<str>, FxBuildHasher>,
    terms: Space,
    sorts: Space,
}

impl Names {
    pub fn get(&self, symbol: Symbol) -> Option<&str> {
        self.given.get(&symbol).map(|name| &**name)
    }

    pub fn term_owner(&self, name: &str) -> Option<Symbol> {
        self.terms.owners.get(name).copied()
    }

    pub fn sort_owner(&self, name: &str) -> Option<Symbol> {
        self.sorts.owners.get(name).copied()
    }

    fn space(&mut self, symbol: Symbol) -> &mut Space {
        if let Symbol::Sort(_) = symbol { &mut self.sorts } else { &mut self.terms }
    }

    /// Gives `symbol`, which has no name, one that is like `wish` and that nothing else has.
    pub fn give(&mut self, symbol: Symbol, wish: &str, spelling: Spelling) {
        let reserved =
            if let Symbol::Sort(_) = symbol { is_solver_sort(wish) } else { is_solver_function(wish) };
        // The printer keeps the ending `!0` for names that it makes up on the spot.
        let reserved = reserved || wish.ends_with("!0");
        let space = self.space(symbol);
        let name: Arc<str> = if spelling == Spelling::Kept && !reserved && !space.owners.contains_key(wish) {
            wish.into()
        } else {
            space.numbered(wish).into()
        };
        space.owners.insert(name.clone(), symbol);
        self.given.insert(symbol, name);
    }

    pub fn release(&mut self, symbol: Symbol) {
        if let Some(name) = self.given.swap_remove(&symbol) {
            self.space(symbol).owners.swap_remove(&name);
        }
    }
}

impl Space {
    fn numbered(&mut self, wish: &str) -> String {
        let stem = wish.trim_start_matches(['@', '.']);
        let number = self.last_number.entry(stem.into()).or_default();
        loop {
            *number += 1;
            let name = format!("{stem}!{number}");
            if !self.owners.contains_key(name.as_str()) {
                return name;
            }
        }
    }
}

/// Whether Z3, cvc5 or CVC4 keeps this name for itself under some logic.
#[rustfmt::skip]
pub fn is_solver_function(name: &str) -> bool {
    let family = name.bytes().position(|byte| byte == b'.').map(|dot| &name[..dot]);
    name.starts_with('@')
        || Op::named(name).is_some()
        || matches!(family, Some("" | "str" | "re" | "seq" | "set" | "bag" | "rel" | "table" | "tuple" | "fp" | "ff"
            | "int" | "real" | "sep" | "char" | "dt" | "nullable"))
        || matches!(name, "true" | "false" | "!" | "_" | "as" | "let" | "forall" | "exists" | "match" | "par" | "lambda"
            | "is" | "^" | "divisible" | "csc" | "sec" | "cot" | "arcsin" | "arccos" | "arctan" | "arccsc" | "arcsec"
            | "arccot" | "asin" | "acos" | "atan" | "sinh" | "cosh" | "tanh" | "pi" | "euler" | "iand" | "eqrange"
            | "sep" | "pto" | "wand" | "emp" | "tuple" | "mkTuple" | "tupSel" | "update" | "default" | "include"
            | "simplify" | "union" | "intersection" | "setminus" | "subset" | "member" | "singleton" | "insert"
            | "card" | "complement" | "join" | "product" | "transpose" | "tclosure" | "choose" | "emptyset"
            | "univset" | "comprehension" | "bag" | "char" | "bvredor" | "bvredand" | "bvite" | "bvultbv" | "bvsltbv")
}

#[rustfmt::skip]
fn is_solver_sort(name: &str) -> bool {
    name.starts_with(['@', '.'])
        || matches!(name, "Bool" | "Int" | "Real" | "Array" | "BitVec" | "FloatingPoint" | "Float16" | "Float32"
            | "Float64" | "Float128" | "RoundingMode" | "String" | "RegLan" | "RegEx" | "Unicode" | "Seq" | "Set"
            | "FiniteSet" | "Bag" | "List" | "Tuple" | "UnitTuple" | "Table" | "Relation" | "Nullable" | "FiniteField"
            | "Proof" | "bool" | "bv" | "_" | "!" | "as" | "par" | "->")
}
