//! The term arena. A term is an id; equal terms have equal ids; a variable is an identity, not a name.

use std::hash::{Hash, Hasher};
use std::ops::BitOr;

use num_bigint::{BigInt, BigUint};
use smallvec::SmallVec;

use super::arena::{Arena, Interner};
use super::sort::SortDeclaration;
use super::{Fun, FunKind, Function, Op, Sort, SortKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(Term);

/// A `wp`, `box` or `dia` with its program, which a later layer keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OperatorId(pub usize);

/// The numerals of an indexed operator such as `(_ extract 7 0)`; unused places are 0.
pub type Indices = [u32; 2];

pub(super) type Arguments = SmallVec<[Term; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VarKind {
    /// A declared constant. Programs may assign it; procedures see its initial value.
    Constant,
    /// State that procedures share with their callers: a `declare-var` or a field.
    State,
    /// Bound by a quantifier, a `let`, a definition or a procedure.
    Bound,
    /// Made by us.
    Fresh,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    Forall,
    Exists,
    Lambda,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Attribute {
    /// `:pattern` with this many terms.
    Pattern(usize),
    /// `:no-pattern` with one term.
    NoPattern,
    Named(Fun),
    /// Any other attribute, as SMT-LIB text.
    Other(Box<str>),
}

/// What a term is, apart from its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Bool(bool),
    Int(BigInt),
    /// A real that is not negative, as written.
    Decimal(Box<str>),
    /// The sort gives the width.
    BitVec(BigUint),
    /// The characters between the quotes; escapes such as `\u{a}` are not decoded.
    String(Box<str>),
    /// An element of a declared sort in a solver's model, by the solver's name. It cannot be sent to one.
    Abstract(Box<str>),
    Var(Box<str>, VarKind),
    Op(Op, Indices),
    Fun(Fun),
    /// A solver extension; the text is its head in SMT-LIB.
    Foreign(Box<str>),
    /// A solver extension that is written `(as NAME SORT)`, such as `seq.empty`.
    Ascribed(Box<str>),
    /// Z3's `(_ map f)` or `(_ as-array f)`.
    Lifted(&'static str, Fun),
    /// Arguments: the variables, then the body.
    Bind(Binder),
    /// Arguments: the variables, then their values, then the body.
    Let,
    /// Arguments: the term, then the terms of the attributes.
    Annotated(Box<[Attribute]>),
    /// Means its argument, which is a value of this variable and is printed under a name like it.
    ValueOf(Var),
    /// Its argument, read in the innermost saved state.
    Old,
    /// Its argument, read in the initial state.
    Rigid,
    Operator(OperatorId),
}

/// What occurs somewhere in a term. A `ValueOf` counts as a variable.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Features(u8);

impl Features {
    const PROGRAM: Features = Features(1);
    const BINDER: Features = Features(2);
    const BEYOND_LINEAR: Features = Features(4);
    const OTHER_STATE: Features = Features(8);
}

impl BitOr for Features {
    type Output = Features;
    fn bitor(self, other: Features) -> Features {
        Features(self.0 | other.0)
    }
}

#[derive(PartialEq, Eq)]
pub(super) struct Node {
    kind: Kind,
    arguments: Arguments,
    sort: Sort,
    features: Features,
}

/// By hand, since making nodes is where the time goes on a large script.
impl Hash for Node {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.kind {
            Kind::Op(op, [first, second]) => (op, first, second).hash(state),
            Kind::Int(value) => value.iter_u64_digits().for_each(|digit| digit.hash(state)),
            kind => kind.hash(state),
        }
        self.arguments.iter().for_each(|argument| argument.hash(state));
        self.sort.hash(state);
    }
}

/// All sorts, functions and terms of a script. Threads may share it and add to it.
pub struct Terms {
    nodes: Interner<Node>,
    pub(super) sorts: Interner<(SortKind, u32)>,
    pub(super) sort_symbols: Arena<SortDeclaration>,
    pub(super) functions: Arena<Function>,
}

/// A point to go back to with [`Terms::forget_since`].
#[derive(Clone, Copy, Debug)]
pub struct Mark(u32);

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);

    /// A term is younger than all its parts.
    pub(super) fn birth(self) -> u32 {
        self.0
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }
}

impl Var {
    pub fn term(self) -> Term {
        self.0
    }
}

impl Default for Terms {
    fn default() -> Self {
        let (nodes, sorts, sort_symbols, functions) = Default::default();
        let terms = Terms { nodes, sorts, sort_symbols, functions };
        for kind in Sort::predefined() {
            terms.make_sort(kind);
        }
        for value in [false, true] {
            terms.node(Kind::Bool(value), &[], Sort::BOOL);
        }
        terms
    }
}

/// Reading terms.
impl Terms {
    #[inline]
    pub fn kind(&self, term: Term) -> &Kind {
        &self.nodes.get(term.0).kind
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        &self.nodes.get(term.0).arguments
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes.get(term.0).sort
    }

    /// The operator and arguments of a theory application.
    pub fn as_op(&self, term: Term) -> Option<(Op, &[Term])> {
        match self.kind(term) {
            Kind::Op(op, _) => Some((*op, self.args(term))),
            _ => None,
        }
    }

    pub fn as_int(&self, term: Term) -> Option<&BigInt> {
        match self.kind(term) {
            Kind::Int(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_var(&self, term: Term) -> Option<Var> {
        matches!(self.kind(term), Kind::Var(..)).then_some(Var(term))
    }

    /// The variables, values and body of a `Bind` (which has no values) or a `Let`.
    pub fn as_binding(&self, term: Term) -> Option<(Vec<Var>, &[Term], Term)> {
        let (&body, rest) = self.args(term).split_last()?;
        let (vars, values) = match self.kind(term) {
            Kind::Bind(_) => rest.split_at(rest.len()),
            Kind::Let => rest.split_at(rest.len() / 2),
            _ => return None,
        };
        Some((vars.iter().map(|&var| Var(var)).collect(), values, body))
    }

    fn var_info(&self, var: Var) -> (&str, VarKind) {
        match self.kind(var.0) {
            Kind::Var(name, kind) => (name, *kind),
            _ => unreachable!("a Var is made of a variable's node"),
        }
    }

    pub fn name(&self, var: Var) -> &str {
        self.var_info(var).0
    }

    pub fn var_kind(&self, var: Var) -> VarKind {
        self.var_info(var).1
    }

    pub fn var_sort(&self, var: Var) -> Sort {
        self.sort(var.0)
    }

    fn has(&self, term: Term, wanted: Features) -> bool {
        self.nodes.get(term.0).features.0 & wanted.0 != 0
    }

    /// Whether `term` is SMT-LIB as it stands, without an operator or `old`.
    pub fn is_plain(&self, term: Term) -> bool {
        !self.has(term, Features::PROGRAM | Features::OTHER_STATE)
    }

    /// Whether no `wp`, `box` or `dia` stands in `term`. Definitions are not looked into.
    pub fn holds_no_operator(&self, term: Term) -> bool {
        !self.has(term, Features::PROGRAM)
    }

    /// Whether `term` is an application that a quantifier can be triggered by.
    pub fn is_pattern(&self, term: Term) -> bool {
        !self.args(term).is_empty() && !self.has(term, Features::PROGRAM | Features::BINDER)
    }

    pub fn has_binder(&self, term: Term) -> bool {
        self.has(term, Features::BINDER)
    }

    /// Whether `term` has a quantifier, a function or nonlinear arithmetic, where solvers gain from hints.
    pub fn is_hard(&self, term: Term) -> bool {
        self.has(term, Features::BINDER | Features::BEYOND_LINEAR)
    }
}

/// Making the terms that need no signature. Applications are made in `signature` and `simplify`.
impl Terms {
    pub(super) fn node(&self, kind: Kind, arguments: &[Term], sort: Sort) -> Term {
        let own = self.own_features(&kind, arguments);
        let inherit = |features, argument: &Term| features | self.nodes.get(argument.0).features;
        let features = if let Kind::ValueOf(_) = kind { own } else { arguments.iter().fold(own, inherit) };
        Term(self.nodes.intern(Node { kind, arguments: Arguments::from_slice(arguments), sort, features }))
    }

    fn own_features(&self, kind: &Kind, arguments: &[Term]) -> Features {
        let varies = |argument: &&Term| !matches!(self.kind(**argument), Kind::Int(_) | Kind::Decimal(_));
        match kind {
            Kind::Old | Kind::Rigid => Features::OTHER_STATE,
            Kind::Operator(_) => Features::PROGRAM,
            Kind::Bind(_) => Features::BINDER,
            Kind::Fun(_) | Kind::Foreign(_) | Kind::Op(Op::Div | Op::Mod | Op::Library(_), _) => {
                Features::BEYOND_LINEAR
            }
            Kind::Op(Op::Mul | Op::Divide, _) if arguments.iter().filter(varies).count() > 1 => {
                Features::BEYOND_LINEAR
            }
            _ => Features::default(),
        }
    }

    /// A variable that differs from all others.
    pub fn var(&self, name: &str, sort: Sort, kind: VarKind) -> Var {
        let (arguments, features) = Default::default();
        Var(Term(self.nodes.push_unique(Node {
            kind: Kind::Var(name.into(), kind),
            arguments,
            sort,
            features,
        })))
    }

    /// A new variable with the sort and, as far as possible, the name of `model`.
    pub fn fresh(&self, model: Var) -> Var {
        self.var(self.name(model), self.var_sort(model), VarKind::Fresh)
    }

    pub fn int(&self, value: impl Into<BigInt>) -> Term {
        self.node(Kind::Int(value.into()), &[], Sort::INT)
    }

    /// `digits` is an SMT-LIB decimal.
    pub fn decimal(&self, digits: &str) -> Term {
        self.node(Kind::Decimal(digits.into()), &[], Sort::REAL)
    }

    /// The lowest `width` bits of `value`.
    pub fn bit_vector(&self, value: BigUint, width: u32) -> Term {
        let value = if value.bits() > width.into() { value % (BigUint::from(1u8) << width) } else { value };
        self.node(Kind::BitVec(value), &[], self.make_sort(SortKind::BitVec(width)))
    }

    pub fn string(&self, text: &str) -> Term {
        self.node(Kind::String(text.into()), &[], Sort::STRING)
    }

    pub fn abstract_value(&self, name: &str, sort: Sort) -> Term {
        self.node(Kind::Abstract(name.into()), &[], sort)
    }

    pub fn foreign(&self, head: &str, arguments: &[Term], sort: Sort) -> Term {
        self.node(Kind::Foreign(head.into()), arguments, sort)
    }

    pub fn ascribed(&self, name: &str, arguments: &[Term], sort: Sort) -> Term {
        self.node(Kind::Ascribed(name.into()), arguments, sort)
    }

    pub fn lifted(&self, how: &'static str, fun: Fun, arguments: &[Term], sort: Sort) -> Term {
        self.node(Kind::Lifted(how, fun), arguments, sort)
    }

    /// A quantifier over a Boolean body, or a lambda, as written.
    pub fn bind(&self, binder: Binder, vars: &[Var], body: Term) -> Term {
        let sort = match (binder, vars) {
            (Binder::Forall | Binder::Exists, _) => Sort::BOOL,
            (Binder::Lambda, _) if self.sort(body) == Sort::UNKNOWN => Sort::UNKNOWN,
            (Binder::Lambda, &[index]) => {
                self.make_sort(SortKind::Array(self.var_sort(index), self.sort(body)))
            }
            (Binder::Lambda, _) => Sort::UNKNOWN,
        };
        let arguments: Arguments = vars.iter().map(|var| var.0).chain([body]).collect();
        self.node(Kind::Bind(binder), &arguments, sort)
    }

    /// A parallel `let`. Each value has the sort of its variable.
    pub fn let_in(&self, bindings: &[(Var, Term)], body: Term) -> Term {
        if bindings.is_empty() {
            return body;
        }
        let (vars, values) = (bindings.iter().map(|pair| pair.0.0), bindings.iter().map(|pair| pair.1));
        let arguments: Arguments = vars.chain(values).chain([body]).collect();
        self.node(Kind::Let, &arguments, self.sort(body))
    }

    /// `(! term attributes…)`; `patterns` are the terms that the attributes count.
    pub fn annotated(&self, term: Term, attributes: Vec<Attribute>, patterns: &[Term]) -> Term {
        if attributes.is_empty() {
            return term;
        }
        self.node(Kind::Annotated(attributes.into()), &[&[term], patterns].concat(), self.sort(term))
    }

    /// The attributes of an `Annotated` term, each with its terms.
    pub fn attributes(&self, term: Term) -> Vec<(&Attribute, &[Term])> {
        let Kind::Annotated(attributes) = self.kind(term) else { return Vec::new() };
        let mut rest = &self.args(term)[1..];
        let with_terms = |attribute| {
            let count = match attribute {
                &Attribute::Pattern(count) => count,
                Attribute::NoPattern => 1,
                Attribute::Named(_) | Attribute::Other(_) => 0,
            };
            (attribute, rest.split_off(..count).unwrap_or_default())
        };
        attributes.iter().map(with_terms).collect()
    }

    /// `value`, to be printed once under a name like that of `var`.
    pub fn value_of(&self, var: Var, value: Term) -> Term {
        if self.args(value).is_empty() || matches!(self.kind(value), Kind::ValueOf(_)) {
            return value;
        }
        self.node(Kind::ValueOf(var), &[value], self.var_sort(var))
    }

    pub fn old(&self, term: Term) -> Term {
        self.node(Kind::Old, &[term], self.sort(term))
    }

    pub fn rigid(&self, term: Term) -> Term {
        self.node(Kind::Rigid, &[term], self.sort(term))
    }

    pub fn operator(&self, operator: OperatorId) -> Term {
        self.node(Kind::Operator(operator), &[], Sort::BOOL)
    }

    /// A new uninterpreted predicate, applied to `vars`.
    pub fn auxiliary_predicate(&self, name: &str, vars: &[Var]) -> Term {
        let sorts = vars.iter().map(|&var| self.var_sort(var)).collect();
        let predicate = self.declare_fun(name, sorts, Sort::BOOL, FunKind::Auxiliary);
        let arguments: Arguments = vars.iter().map(|var| var.0).collect();
        self.node(Kind::Fun(predicate), &arguments, Sort::BOOL)
    }

    /// `term` with other arguments of the same sorts, unsimplified.
    pub fn with_args(&self, term: Term, arguments: &[Term]) -> Term {
        if arguments == self.args(term) {
            return term;
        }
        self.node(self.kind(term).clone(), arguments, self.sort(term))
    }

    pub fn mark(&self) -> Mark {
        Mark(self.nodes.len())
    }

    /// Frees the terms made since `mark`, which nothing may refer to any more.
    pub fn forget_since(&mut self, mark: Mark) {
        self.nodes.truncate(mark.0);
    }
}
