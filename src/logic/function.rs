//! Function symbols: declared, defined, and those of datatypes.

use std::sync::{Arc, OnceLock};

use super::{Sort, SortSymbol, Term, Terms, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fun(u32);

#[derive(Debug)]
pub struct Function {
    pub name: Box<str>,
    /// For the symbols of a parametric datatype, these and `result` mention its parameters.
    pub parameters: Vec<Sort>,
    pub result: Sort,
    pub kind: FunKind,
    definition: OnceLock<Definition>,
    translation: OnceLock<Definition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunKind {
    Declared,
    /// Uninterpreted like a declared one, but made by us. A model may give it any meaning, so a formula
    /// that has one can be proved but not refuted.
    Auxiliary,
    Defined,
    Constructor {
        datatype: SortSymbol,
        index: usize,
    },
    Tester {
        datatype: SortSymbol,
        constructor: usize,
    },
    Selector {
        datatype: SortSymbol,
        constructor: usize,
        field: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub parameters: Vec<Var>,
    pub body: Term,
    /// The functions that were defined together and may call each other; empty without recursion.
    pub group: Arc<[Fun]>,
}

#[derive(Debug)]
pub struct Datatype {
    pub constructors: Vec<Constructor>,
    /// The datatypes that were declared together, this one included.
    pub group: Arc<[SortSymbol]>,
}

#[derive(Debug)]
pub struct Constructor {
    pub make: Fun,
    pub test: Fun,
    pub fields: Vec<Fun>,
}

impl Function {
    /// The definition as it was written. Its body may hold programs.
    pub fn definition(&self) -> Option<&Definition> {
        self.definition.get()
    }

    /// The definition as solvers get it.
    pub fn plain_definition(&self) -> Option<&Definition> {
        self.translation.get().or(self.definition.get())
    }

    pub fn datatype(&self) -> Option<SortSymbol> {
        match self.kind {
            FunKind::Constructor { datatype, .. }
            | FunKind::Tester { datatype, .. }
            | FunKind::Selector { datatype, .. } => Some(datatype),
            FunKind::Declared | FunKind::Auxiliary | FunKind::Defined => None,
        }
    }
}

impl Terms {
    pub fn declare_fun(&self, name: &str, parameters: Vec<Sort>, result: Sort, kind: FunKind) -> Fun {
        let (definition, translation) = Default::default();
        Fun(self.functions.push(Function {
            name: name.into(),
            parameters,
            result,
            kind,
            definition,
            translation,
        }))
    }

    pub fn function(&self, fun: Fun) -> &Function {
        self.functions.get(fun.0)
    }

    /// Gives a `Defined` function its body. The first definition stays.
    pub fn define(&self, fun: Fun, definition: Definition) {
        self.function(fun).definition.get_or_init(|| definition);
    }

    /// Records the plain form of a definition that holds programs.
    pub fn define_translation(&self, fun: Fun, translation: Definition) {
        self.function(fun).translation.get_or_init(|| translation);
    }
}
