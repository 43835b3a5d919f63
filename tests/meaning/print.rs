//! Generated programs as script text.

use crate::language::*;

/// What every script starts with. An array literal overwrites both entries of a blank array.
pub const PREAMBLE: &str = "(set-logic ALL)
(declare-datatypes ((Colour 0) (Nat 0)) (((red) (green) (blue)) ((zero) (succ (pred Nat)))))
(declare-const blank (Array Bool Bool))
(declare-const blanks (Array Bool (Array Bool Bool)))
";

#[derive(Clone, Copy)]
pub enum Naming {
    /// A few names, which hide each other.
    Shadowing,
    /// One name for each variable, of the kinds that the tool makes up itself.
    Distinct,
}

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub declarations: &'a Declarations,
    pub naming: Naming,
}

fn spaced<T>(items: impl IntoIterator<Item = T>, text: impl Fn(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(" ")
}

fn sort_text(sort: Sort) -> &'static str {
    match sort {
        Sort::Bool => "Bool",
        Sort::Bits => "(_ BitVec 2)",
        Sort::Colour => "Colour",
        Sort::Int => "Int",
        Sort::Nat => "Nat",
        Sort::Flags => "(Array Bool Bool)",
        Sort::Grid => "(Array Bool (Array Bool Bool))",
    }
}

fn literal(sort: Sort, value: Value) -> String {
    match sort {
        Sort::Bool => (value == 1).to_string(),
        Sort::Bits => format!("#b{value:02b}"),
        Sort::Colour => ["red", "green", "blue"][value as usize].to_owned(),
        Sort::Int if value < 0 => format!("(- {})", -value),
        Sort::Int => value.to_string(),
        Sort::Nat => (0..value).fold("zero".to_owned(), |less, _| format!("(succ {less})")),
        Sort::Flags | Sort::Grid => {
            let [low, high] = [0, 1].map(|index| literal(sort.entry().unwrap(), sort.select(value, index)));
            let blank = if sort == Sort::Grid { "blanks" } else { "blank" };
            format!("(store (store {blank} false {low}) true {high})")
        }
    }
}

fn op_text(op: Op) -> &'static str {
    match op {
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Implies => "=>",
        Op::Xor => "xor",
        Op::Equal => "=",
        Op::Distinct => "distinct",
        Op::Ite => "ite",
        Op::BvAdd => "bvadd",
        Op::BvSub => "bvsub",
        Op::BvAnd => "bvand",
        Op::BvNot => "bvnot",
        Op::BvUlt => "bvult",
        Op::Add => "+",
        Op::Subtract => "-",
        Op::Less => "<",
        Op::AtMost => "<=",
        Op::Greater => ">",
        Op::AtLeast => ">=",
        Op::Succ => "succ",
        Op::Pred => "pred",
        Op::Select(_) => "select",
        Op::Store(_) => "store",
    }
}

impl Printer<'_> {
    fn name(self, variable: Var) -> String {
        match (self.naming, variable % 4) {
            (Naming::Shadowing, _) => self.declarations.variables[variable].name.to_owned(),
            (Naming::Distinct, 0) => "x".to_owned() + &"!1".repeat(variable / 4),
            (Naming::Distinct, 1) => format!("|x {variable}|"),
            (Naming::Distinct, _) => format!("x!{variable}"),
        }
    }

    fn names(self, variables: &[Var]) -> String {
        spaced(variables, |&variable| self.name(variable))
    }

    fn sorted(self, variables: &[Var]) -> String {
        spaced(variables, |&v| format!("({} {})", self.name(v), sort_text(self.declarations.sort(v))))
    }

    fn terms(self, terms: &[Term]) -> String {
        spaced(terms, |term| self.term(term))
    }

    fn quantified(self, [quantifier, link]: [&str; 2], variable: Var, body: &Term) -> String {
        let (sort, mut body) = (self.declarations.sort(variable), self.term(body));
        if !sort.is_finite() {
            body = format!("({link} {} {body})", self.term(&Term::Var(variable).in_range(sort)));
        }
        format!("({quantifier} ({}) {body})", self.sorted(&[variable]))
    }

    fn term(self, term: &Term) -> String {
        match term {
            Term::Literal(sort, value) => literal(*sort, *value),
            Term::Var(variable) => self.name(*variable),
            Term::Initial(variable) => format!("initial{variable}"),
            Term::App(op, arguments) => format!("({} {})", op_text(*op), self.terms(arguments)),
            Term::Old(term) => format!("(old {})", self.term(term)),
            Term::Let(bindings, body) => {
                let bindings =
                    spaced(bindings, |(v, term)| format!("({} {})", self.name(*v), self.term(term)));
                format!("(let ({bindings}) {})", self.term(body))
            }
            Term::Forall(variable, body) => self.quantified(["forall", "=>"], *variable, body),
            Term::Exists(variable, body) => self.quantified(["exists", "and"], *variable, body),
            Term::Match(subject, zero, variable, succ) => {
                let [subject, zero, succ] = [subject, zero, succ].map(|term| self.term(term));
                format!("(match {subject} ((zero {zero}) ((succ {}) {succ})))", self.name(*variable))
            }
            Term::Defined(index, arguments) if arguments.is_empty() => format!("f{index}"),
            Term::Defined(index, arguments) => format!("(f{index} {})", self.terms(arguments)),
            Term::Operator(mode, program, post) => {
                let operator = format!("{mode:?}").to_lowercase();
                format!("({operator} {} {})", self.statement(program), self.term(post))
            }
        }
    }

    fn assignment(self, (target, value): &(Target, Term)) -> String {
        let select = |array, index| format!("(select {array} {})", self.term(index));
        format!("({} {})", target.indices.iter().fold(self.name(target.variable), select), self.term(value))
    }

    fn contract(self, contract: &Contract, precondition: &str) -> String {
        let preconditions = contract.preconditions.iter().map(|term| (precondition, term));
        let postconditions = contract.postconditions.iter().map(|term| (":postcondition", term));
        let measures = contract.measures.iter().map(|(_, term)| (":termination", term));
        let attributes = preconditions.chain(measures).chain(postconditions);
        spaced(attributes, |(keyword, term)| format!("{keyword} {}", self.term(term)))
    }

    fn statement(self, statement: &Statement) -> String {
        let statements = |all: &[Statement]| spaced(all, |statement| self.statement(statement));
        match statement {
            Statement::Assign(pairs) => format!("(assign {})", spaced(pairs, |pair| self.assignment(pair))),
            Statement::Spec(variables, pre, post) => {
                format!("(spec ({}) {} {})", self.names(variables), self.term(pre), self.term(post))
            }
            Statement::Assert(term) => format!("(assert {})", self.term(term)),
            Statement::Assume(term) => format!("(assume {})", self.term(term)),
            Statement::Havoc(variables) => format!("(havoc {})", self.names(variables)),
            Statement::Choose(variables, term) => {
                format!("(choose ({}) {})", self.names(variables), self.term(term))
            }
            Statement::Block(all) => format!("(block {})", statements(all)),
            Statement::SaveOld(all) => format!("(block {} :save-old)", statements(all)),
            Statement::If(test, then, otherwise) => {
                let branches = spaced([then].into_iter().chain(otherwise), |branch| self.statement(branch));
                format!("(if {} {branches})", self.term(test))
            }
            Statement::While(repeat) => {
                let keyword = if repeat.has_invariants { ":invariant" } else { ":precondition" };
                let contract = self.contract(&repeat.contract, keyword);
                format!("(while {} {} {contract})", self.term(&repeat.guard), self.statement(&repeat.body))
            }
            Statement::Break => "(break)".to_owned(),
            Statement::Call(index, arguments, results) => {
                format!("(call p{index} ({}) ({}))", self.terms(arguments), self.names(results))
            }
        }
    }

    fn procedure(self, index: usize) -> String {
        let Procedure { inputs, outputs, locals, body, contract, .. } = &self.declarations.procedures[index];
        let locals =
            if locals.is_empty() { String::new() } else { format!("(local {})", self.sorted(locals)) };
        let body = spaced(body, |body| self.statement(body));
        let contract = self.contract(contract, ":precondition");
        format!("p{index} ({}) ({}) {locals} {body} {contract}", self.sorted(inputs), self.sorted(outputs))
    }

    fn item(self, item: &Item) -> String {
        match item {
            Item::Definition(index) => {
                let Definition { parameters, sort, body } = &self.declarations.definitions[*index];
                let (parameters, sort) = (self.sorted(parameters), sort_text(*sort));
                format!("(define-fun f{index} ({parameters}) {sort} {})\n", self.term(body))
            }
            Item::Procedures(group) => match group[..] {
                [single] => format!("(define-proc {})\n", self.procedure(single)),
                _ => {
                    format!("(define-procs-rec {})\n", spaced(group, |&p| format!("({})", self.procedure(p))))
                }
            },
        }
    }

    /// One command a line.
    pub fn declarations(self) -> String {
        let mut text = String::new();
        for variable in self.declarations.declared() {
            let (name, sort) = (self.name(variable), self.declarations.sort(variable));
            let kind = if self.declarations.globals.contains(&variable) { "var" } else { "const" };
            text += &format!("(declare-{kind} {name} {})\n", sort_text(sort));
            text += &format!("(define-fun initial{variable} () {} {name})\n", sort_text(sort));
            if !sort.is_finite() {
                text += &self.command(&Command::Assert(Term::Var(variable).in_range(sort)));
            }
        }
        text.extend(self.declarations.items.iter().map(|item| self.item(item)));
        text
    }

    pub fn command(self, command: &Command) -> String {
        match command {
            Command::Assert(term) => format!("(assert {})\n", self.term(term)),
            Command::Triple(pre, program, post) => {
                let (pre, post) = (self.term(pre), self.term(post));
                format!("(assert-counterexample {pre} {} {post})\n", self.statement(program))
            }
            Command::VerifyProcedure(index) => format!("(verify-proc p{index})\n"),
        }
    }
}
