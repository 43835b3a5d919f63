//! The syntax of generated programs. Nothing here comes from the crate under test.

use std::ops::RangeInclusive;

/// A value of any sort. Arrays are bit masks, with the entry for `false` in the low bits.
pub type Value = i32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    /// Bit-vectors of width 2.
    Bits,
    /// An enumeration of three values.
    Colour,
    Int,
    /// A recursive datatype with `zero` and `succ`.
    Nat,
    /// `(Array Bool Bool)`.
    Flags,
    /// `(Array Bool Flags)`.
    Grid,
}

impl Sort {
    /// The values that a variable may hold. Scripts keep the infinite sorts within these too.
    pub fn values(self) -> RangeInclusive<Value> {
        match self {
            Sort::Bool => 0..=1,
            Sort::Colour | Sort::Nat => 0..=2,
            Sort::Bits | Sort::Flags => 0..=3,
            Sort::Int => -1..=2,
            Sort::Grid => 0..=15,
        }
    }

    pub fn is_finite(self) -> bool {
        !matches!(self, Sort::Int | Sort::Nat)
    }

    /// The sort of an array's entries.
    pub fn entry(self) -> Option<Sort> {
        match self {
            Sort::Flags => Some(Sort::Bool),
            Sort::Grid => Some(Sort::Flags),
            _ => None,
        }
    }

    fn entry_width(self) -> Value {
        if self == Sort::Grid { 2 } else { 1 }
    }

    pub fn select(self, array: Value, index: Value) -> Value {
        (array >> (index * self.entry_width())) & ((1 << self.entry_width()) - 1)
    }

    pub fn store(self, array: Value, index: Value, entry: Value) -> Value {
        array ^ ((self.select(array, index) ^ entry) << (index * self.entry_width()))
    }
}

/// An index into [`Declarations::variables`].
pub type Var = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Wp,
    Box,
    Dia,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Not,
    And,
    Or,
    Implies,
    Xor,
    Equal,
    Distinct,
    Ite,
    BvAdd,
    BvSub,
    BvAnd,
    BvNot,
    BvUlt,
    Add,
    Subtract,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Succ,
    Pred,
    Select(Sort),
    Store(Sort),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Literal(Sort, Value),
    Var(Var),
    /// The initial value of a declared variable, through a definition that reads it.
    Initial(Var),
    App(Op, Vec<Term>),
    Old(Box<Term>),
    Let(Vec<(Var, Term)>, Box<Term>),
    /// Both quantifiers range over [`Sort::values`].
    Forall(Var, Box<Term>),
    Exists(Var, Box<Term>),
    /// The subject, the case for `zero`, and the case for `succ` of the variable.
    Match(Box<Term>, Box<Term>, Var, Box<Term>),
    Defined(usize, Vec<Term>),
    Operator(Mode, Box<Statement>, Box<Term>),
}

impl Term {
    pub fn truth(holds: bool) -> Term {
        Term::Literal(Sort::Bool, holds.into())
    }

    pub fn app<const N: usize>(op: Op, arguments: [Term; N]) -> Term {
        Term::App(op, arguments.into())
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::join(Op::And, terms)
    }

    pub fn any(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::join(Op::Or, terms)
    }

    fn join(op: Op, terms: impl IntoIterator<Item = Term>) -> Term {
        let neutral = Term::truth(op == Op::And);
        let mut terms: Vec<Term> = terms.into_iter().filter(|term| *term != neutral).collect();
        if terms.len() > 1 { Term::App(op, terms) } else { terms.pop().unwrap_or(neutral) }
    }

    pub fn negated(self) -> Term {
        Term::app(Op::Not, [self])
    }

    /// This term under so many `old`s.
    pub fn aged(self, olds: usize) -> Term {
        (0..olds).fold(self, |term, _| Term::Old(term.into()))
    }

    /// That this term has the value. Arrays are compared by entry, which solvers find easier.
    pub fn is(&self, sort: Sort, value: Value) -> Term {
        match (sort, sort.entry()) {
            (Sort::Bool, _) if value == 1 => self.clone(),
            (Sort::Bool, _) => self.clone().negated(),
            (_, None) => Term::app(Op::Equal, [self.clone(), Term::Literal(sort, value)]),
            (_, Some(entry)) => Term::all([0, 1].map(|index| {
                let read = Term::app(Op::Select(sort), [self.clone(), Term::Literal(Sort::Bool, index)]);
                read.is(entry, sort.select(value, index))
            })),
        }
    }

    /// That this term has one of [`Sort::values`].
    pub fn in_range(&self, sort: Sort) -> Term {
        if sort.is_finite() { Term::truth(true) } else { Term::any(sort.values().map(|v| self.is(sort, v))) }
    }
}

/// A variable, or the entry of an array at these indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    pub variable: Var,
    pub indices: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    Assign(Vec<(Target, Term)>),
    Spec(Vec<Var>, Term, Term),
    Assert(Term),
    Assume(Term),
    Havoc(Vec<Var>),
    Choose(Vec<Var>, Term),
    Block(Vec<Statement>),
    SaveOld(Vec<Statement>),
    If(Term, Box<Statement>, Option<Box<Statement>>),
    While(Box<Loop>),
    Break,
    Call(usize, Vec<Term>, Vec<Var>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contract {
    pub preconditions: Vec<Term>,
    pub postconditions: Vec<Term>,
    pub measures: Vec<(Sort, Term)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    pub guard: Term,
    pub body: Statement,
    pub contract: Contract,
    /// Whether preconditions are spelt `:invariant`.
    pub has_invariants: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Procedure {
    pub inputs: Vec<Var>,
    pub outputs: Vec<Var>,
    pub locals: Vec<Var>,
    pub body: Option<Statement>,
    pub contract: Contract,
    /// Whether it belongs to the one group whose members may call each other.
    pub is_recursive: bool,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub parameters: Vec<Var>,
    pub sort: Sort,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: &'static str,
    pub sort: Sort,
}

#[derive(Clone, Debug)]
pub enum Item {
    Definition(usize),
    Procedures(Vec<usize>),
}

/// Everything that a script declares before its claims.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub variables: Vec<Variable>,
    pub constants: Vec<Var>,
    /// The variables of `declare-var`.
    pub globals: Vec<Var>,
    pub definitions: Vec<Definition>,
    pub procedures: Vec<Procedure>,
    /// The definitions and procedures in the order of the script.
    pub items: Vec<Item>,
}

impl Declarations {
    pub fn sort(&self, variable: Var) -> Sort {
        self.variables[variable].sort
    }

    pub fn declared(&self) -> impl Iterator<Item = Var> {
        self.constants.iter().chain(&self.globals).copied()
    }
}

#[derive(Clone, Debug)]
pub enum Command {
    Assert(Term),
    Triple(Term, Statement, Term),
    VerifyProcedure(usize),
}
