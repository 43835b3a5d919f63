//! What names mean at one point of a script.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::logic::{Sort, SortSymbol, Symbol, Var};
use crate::syntax::Span;

const MOST_POPPED_NAMES: usize = 1000;

/// A name that a binder or a procedure introduces.
#[derive(Clone, Copy, Debug)]
pub enum Local {
    Var(Var),
    /// It may not be used here, for this reason.
    Hidden(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum SortName {
    Declared(SortSymbol),
    /// A `define-sort`, or with arity 0 a sort parameter.
    Alias {
        arity: usize,
        sort: Sort,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Global<T> {
    pub meaning: T,
    pub span: Span,
    /// How many `reset-assertions` came before it.
    era: u32,
}

enum Declared {
    Symbol(Arc<str>),
    Sort(Arc<str>),
}

#[derive(Default)]
pub struct Scope {
    /// The latest comes last. Z3 allows functions that differ in their parameters only.
    symbols: IndexMap<Arc<str>, SmallVec<[Global<Symbol>; 1]>, FxBuildHasher>,
    /// The last names that a `pop` removed, for hints.
    popped: VecDeque<Arc<str>>,
    sorts: FxHashMap<Arc<str>, Vec<Global<SortName>>>,
    declared: Vec<Declared>,
    locals: FxHashMap<Arc<str>, Local>,
    /// Each local name, with the meaning that it hides.
    hidden: Vec<(Arc<str>, Option<Local>)>,
    era: u32,
    /// The instances of parametric datatypes that have been written, which can settle what a bare `nil` is.
    pub(super) instances: IndexSet<Sort>,
    /// In a logic without integers, a numeral is a real.
    pub(super) numerals_are_real: bool,
    /// Whether terms are being read in the states of a program, where `:named` cannot define a constant.
    pub in_program: bool,
}

/// How many declarations there were at some point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScopeMark(usize);

impl Scope {
    pub fn set_logic(&mut self, logic: &str) {
        self.numerals_are_real = (logic.ends_with("RA") && !logic.ends_with("IRA")) || logic.ends_with("RDL");
    }

    pub fn mark(&self) -> ScopeMark {
        ScopeMark(self.declared.len())
    }

    /// Forgets the declarations since `mark`.
    pub fn restore(&mut self, mark: ScopeMark) {
        for declared in self.declared.drain(mark.0.min(self.declared.len())..).rev() {
            match declared {
                Declared::Symbol(name) => {
                    if self.symbols.get_mut(&name).is_some_and(|all| all.pop().is_some() && all.is_empty()) {
                        self.symbols.swap_remove(&name);
                        self.popped.truncate(MOST_POPPED_NAMES);
                        self.popped.push_front(name);
                    }
                }
                Declared::Sort(name) => _ = self.sorts.get_mut(&name).and_then(Vec::pop),
            }
        }
    }

    /// The standard has `reset-assertions` remove declarations and Z3 has it keep them. From here on,
    /// the names so far can be used and can be declared again.
    pub fn allow_redeclaration(&mut self) {
        self.era += 1;
    }

    pub(super) fn is_current<T>(&self, global: &Global<T>) -> bool {
        global.era == self.era
    }

    pub(super) fn add_symbol(&mut self, name: &str, meaning: Symbol, span: Span) {
        let name: Arc<str> = name.into();
        self.symbols.entry(name.clone()).or_default().push(Global { meaning, span, era: self.era });
        self.declared.push(Declared::Symbol(name));
    }

    pub(super) fn add_sort(&mut self, name: &str, meaning: SortName, span: Span) {
        let name: Arc<str> = name.into();
        self.sorts.entry(name.clone()).or_default().push(Global { meaning, span, era: self.era });
        self.declared.push(Declared::Sort(name));
    }

    pub(super) fn symbols(&self, name: &str) -> &[Global<Symbol>] {
        self.symbols.get(name).map_or(&[], |all| all)
    }

    /// All constants and functions that were declared with this name.
    pub fn meanings(&self, name: &str) -> impl Iterator<Item = Symbol> {
        self.symbols(name).iter().map(|global| global.meaning)
    }

    /// The latest constant or function that was declared with this name.
    pub fn global(&self, name: &str) -> Option<Symbol> {
        self.symbols(name).last().map(|global| global.meaning)
    }

    pub(super) fn sort(&self, name: &str) -> Option<&Global<SortName>> {
        self.sorts.get(name)?.last()
    }

    pub fn local(&self, name: &str) -> Option<Local> {
        if self.hidden.is_empty() { None } else { self.locals.get(name).copied() }
    }

    /// How many local names there are; [`Scope::unbind_to`] goes back to such a count.
    pub fn depth(&self) -> usize {
        self.hidden.len()
    }

    pub fn bind(&mut self, name: &str, meaning: Local) {
        let name: Arc<str> = name.into();
        let outer = self.locals.insert(name.clone(), meaning);
        self.hidden.push((name, outer));
    }

    pub fn unbind_to(&mut self, depth: usize) {
        for (name, outer) in self.hidden.drain(depth..).rev() {
            match outer {
                Some(outer) => self.locals.insert(name, outer),
                None => self.locals.remove(&name),
            };
        }
    }

    pub(super) fn term_names(&self) -> impl Iterator<Item = &str> {
        self.symbols.keys().chain(self.locals.keys()).map(|name| &**name)
    }

    pub(super) fn sort_names(&self) -> impl Iterator<Item = &str> {
        self.sorts.iter().filter(|(_, all)| !all.is_empty()).map(|(name, _)| &**name)
    }

    /// Whether `name` was declared once and has been popped since.
    pub(super) fn was_popped(&self, name: &str) -> bool {
        self.popped.iter().any(|popped| &**popped == name)
    }
}
