//! Sorts and terms as SMT-LIB text, written as trees.

use std::fmt::Write;

use num_traits::{Signed, ToPrimitive};

use super::{Attribute, Binder, Fun, FunKind, Indices, Kind, Op, Sort, SortKind, Symbol, Term, Terms, Var};
use crate::syntax::{deep, write_symbol};

/// Decides what symbols are called.
pub(super) trait Naming {
    fn write(&mut self, terms: &Terms, symbol: Symbol, out: &mut String);
    fn enter(&mut self, _terms: &Terms, _vars: &[Var]) {}
    fn leave(&mut self, _vars: &[Var]) {}
    /// Whether `:named` may introduce `fun` here.
    fn introduce(&mut self, _terms: &Terms, _fun: Fun) -> bool {
        true
    }
    /// Called for a term that is not SMT-LIB.
    fn refuse(&mut self) {}
}

/// The user's names, for messages. Two symbols may look alike.
struct AsDeclared;

impl Naming for AsDeclared {
    fn write(&mut self, terms: &Terms, symbol: Symbol, out: &mut String) {
        write_symbol(out, terms.symbol_name(symbol));
    }
}

impl Terms {
    /// The name that the user gave, or that a generated symbol is named after.
    pub fn symbol_name(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Var(var) => self.name(var),
            Symbol::Fun(fun) => &self.function(fun).name,
            Symbol::Sort(sort) => self.sort_name(sort),
        }
    }

    pub fn sort_text(&self, sort: Sort) -> String {
        let mut out = String::new();
        Printer { terms: self, naming: &mut AsDeclared, out: &mut out }.sort(sort);
        out
    }

    /// `term` as a tree in the user's names, `old` included. For people and for source files, not for solvers.
    pub fn text(&self, term: Term) -> String {
        let mut out = String::new();
        Printer { terms: self, naming: &mut AsDeclared, out: &mut out }.term(term);
        out
    }
}

pub(super) struct Printer<'a, N> {
    pub terms: &'a Terms,
    pub naming: &'a mut N,
    pub out: &'a mut String,
}

impl<N: Naming> Printer<'_, N> {
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.out.push_str(text);
        self
    }

    pub fn display(&mut self, text: impl std::fmt::Display) -> &mut Self {
        // Writing to a string cannot fail.
        let _ = write!(self.out, "{text}");
        self
    }

    pub fn symbol(&mut self, symbol: Symbol) -> &mut Self {
        self.naming.write(self.terms, symbol, self.out);
        self
    }

    /// `(item item …)`.
    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        self.text("(");
        for (position, item) in items.into_iter().enumerate() {
            self.text(if position == 0 { "" } else { " " });
            write(self, item);
        }
        self.text(")")
    }

    pub fn sorted_vars(&mut self, vars: &[Var]) -> &mut Self {
        self.list(vars, |this, &var| {
            let sort = this.terms.var_sort(var);
            this.text("(").symbol(Symbol::Var(var)).text(" ").sort(sort).text(")");
        })
    }

    pub fn sort(&mut self, sort: Sort) -> &mut Self {
        let kind = self.terms.sort_kind(sort);
        let arguments = kind.arguments();
        self.text(if arguments.is_empty() { "" } else { "(" });
        match kind {
            SortKind::Bool => self.text("Bool"),
            SortKind::Int => self.text("Int"),
            SortKind::Real => self.text("Real"),
            SortKind::BitVec(width) => self.display(format_args!("(_ BitVec {width})")),
            SortKind::Float { exponent, significand } => {
                self.display(format_args!("(_ FloatingPoint {exponent} {significand})"))
            }
            SortKind::Array(..) => self.text("Array"),
            SortKind::Theory(name, _) => self.text(name),
            SortKind::Declared(symbol, _) => self.symbol(Symbol::Sort(*symbol)),
            SortKind::Parameter(position) => self.display(format_args!("T{position}!0")),
            SortKind::Unknown => {
                self.naming.refuse();
                self.text("?")
            }
        };
        for &argument in &arguments {
            deep(|| self.text(" ").sort(argument));
        }
        self.text(if arguments.is_empty() { "" } else { ")" })
    }

    pub fn term(&mut self, term: Term) -> &mut Self {
        let arguments = self.terms.args(term);
        match self.terms.kind(term) {
            _ if arguments.is_empty() => self.head(term),
            Kind::Bind(_) | Kind::Let => deep(|| self.binding(term)),
            Kind::Annotated(_) => deep(|| self.annotated(term)),
            Kind::ValueOf(_) => deep(|| self.term(arguments[0])),
            Kind::Fun(fun) if self.is_parametric_tester(*fun) => {
                deep(|| self.test_by_equation(*fun, arguments[0]))
            }
            _ => deep(|| {
                self.text("(").head(term);
                for &argument in arguments {
                    self.text(" ").term(argument);
                }
                self.text(")")
            }),
        }
    }

    fn is_parametric_tester(&self, fun: Fun) -> bool {
        matches!(self.terms.function(fun).kind, FunKind::Tester { datatype, .. } if self.terms.sort_arity(datatype) > 0)
    }

    /// Z3 finds `(_ is c)` ambiguous once a datatype has two instances. A value is a `c` just if it equals
    /// `c` of its own fields.
    fn test_by_equation(&mut self, tester: Fun, value: Term) -> &mut Self {
        let sort = self.terms.sort(value);
        let mut constructors =
            self.terms.datatype_of(sort).into_iter().flat_map(|datatype| &datatype.constructors);
        let Some(constructor) = constructors.find(|constructor| constructor.test == tester) else {
            return self.not_smt_lib("…");
        };
        if constructor.fields.is_empty() {
            return self.text("(= ").term(value).text(" ").function(constructor.make, sort).text(")");
        }
        self.text("(let ((it!0 ").term(value).text(")) (= it!0 (").function(constructor.make, sort);
        for &field in &constructor.fields {
            self.text(" (").symbol(Symbol::Fun(field)).text(" it!0)");
        }
        self.text(")))")
    }

    fn head(&mut self, term: Term) -> &mut Self {
        let terms = self.terms;
        match terms.kind(term) {
            Kind::Bool(value) => self.text(if *value { "true" } else { "false" }),
            Kind::Int(value) if value.is_negative() => {
                self.display(format_args!("(- {})", value.magnitude()))
            }
            Kind::Int(value) => match value.to_u64() {
                Some(small) => self.display(small),
                None => self.display(value),
            },
            Kind::Decimal(text) | Kind::Foreign(text) => self.text(text),
            Kind::BitVec(value) => self.bit_vector(value, terms.sort(term)),
            Kind::String(text) => self.string(text),
            Kind::Var(..) => match terms.as_var(term) {
                Some(var) => self.symbol(Symbol::Var(var)),
                None => self,
            },
            Kind::Op(op, indices) => self.operator(*op, *indices, terms.sort(term)),
            Kind::Fun(fun) => self.function(*fun, terms.sort(term)),
            Kind::Lifted(how, fun) => {
                self.text("(_ ").text(how).text(" ").symbol(Symbol::Fun(*fun)).text(")")
            }
            Kind::Ascribed(name) => self.text("(as ").text(name).text(" ").sort(terms.sort(term)).text(")"),
            Kind::Abstract(name) => self.not_smt_lib(name),
            Kind::Old => self.not_smt_lib("old"),
            _ => self.not_smt_lib("…"),
        }
    }

    fn not_smt_lib(&mut self, text: &str) -> &mut Self {
        self.naming.refuse();
        self.text(text)
    }

    fn bit_vector(&mut self, value: &num_bigint::BigUint, sort: Sort) -> &mut Self {
        let width =
            if let SortKind::BitVec(width) = self.terms.sort_kind(sort) { *width as usize } else { 0 };
        match width {
            129.. => self.display(format_args!("(_ bv{value} {width})")),
            _ if width % 4 == 0 => self.display(format_args!("#x{value:0digits$x}", digits = width / 4)),
            _ => self.display(format_args!("#b{value:0width$b}")),
        }
    }

    /// Solvers differ on text beyond ASCII, so that is left for each to read as it would alone.
    fn string(&mut self, text: &str) -> &mut Self {
        self.text("\"");
        for character in text.chars() {
            match character {
                '"' => self.text("\"\""),
                _ if character.is_ascii_control() => {
                    self.display(format_args!("\\u{{{:x}}}", u32::from(character)))
                }
                _ => self.display(character),
            };
        }
        self.text("\"")
    }

    fn operator(&mut self, op: Op, [first, second]: Indices, sort: Sort) -> &mut Self {
        match op.index_count() {
            0 if op == Op::ConstArray => self.text("(as const ").sort(sort).text(")"),
            0 => self.text(op.name()),
            1 => self.display(format_args!("(_ {} {first})", op.name())),
            _ => self.display(format_args!("(_ {} {first} {second})", op.name())),
        }
    }

    fn function(&mut self, fun: Fun, sort: Sort) -> &mut Self {
        let terms = self.terms;
        match terms.function(fun).kind {
            FunKind::Tester { datatype, constructor } => {
                let make =
                    terms.datatype(datatype).map_or(fun, |datatype| datatype.constructors[constructor].make);
                self.text("(_ is ").symbol(Symbol::Fun(make)).text(")")
            }
            FunKind::Constructor { datatype, .. } if terms.sort_arity(datatype) > 0 => {
                self.text("(as ").symbol(Symbol::Fun(fun)).text(" ").sort(sort).text(")")
            }
            _ => self.symbol(Symbol::Fun(fun)),
        }
    }

    fn binding(&mut self, term: Term) -> &mut Self {
        let Some((vars, values, body)) = self.terms.as_binding(term) else { return self };
        self.naming.enter(self.terms, &vars);
        match self.terms.kind(term) {
            Kind::Bind(Binder::Forall) => self.text("(forall ").sorted_vars(&vars),
            Kind::Bind(Binder::Exists) => self.text("(exists ").sorted_vars(&vars),
            Kind::Bind(Binder::Lambda) => self.text("(lambda ").sorted_vars(&vars),
            _ => self.text("(let ").list(vars.iter().zip(values), |this, (&var, &value)| {
                this.text("(").symbol(Symbol::Var(var)).text(" ").term(value).text(")");
            }),
        };
        self.text(" ").term(body).naming.leave(&vars);
        self.text(")")
    }

    fn annotated(&mut self, term: Term) -> &mut Self {
        let terms = self.terms;
        let mut attributes = terms.attributes(term);
        attributes.retain(|(attribute, _)| match attribute {
            Attribute::Named(fun) => self.naming.introduce(terms, *fun),
            _ => true,
        });
        if attributes.is_empty() {
            return self.term(terms.args(term)[0]);
        }
        self.text("(! ").term(terms.args(term)[0]);
        for (attribute, parts) in attributes {
            match attribute {
                Attribute::Pattern(_) => {
                    self.text(" :pattern ").list(parts, |this, &part| _ = this.term(part))
                }
                Attribute::NoPattern => self.text(" :no-pattern ").term(parts[0]),
                Attribute::Named(fun) => self.text(" :named ").symbol(Symbol::Fun(*fun)),
                Attribute::Other(text) => self.text(" ").text(text),
            };
        }
        self.text(")")
    }
}
