//! Random scripts, each made from a seed alone.

mod annotate;
mod claims;
mod procedures;
mod statements;
mod terms;

use fastrand::Rng;

use crate::language::*;
use crate::oracle::Inputs;
pub use claims::{Case, Query};

/// Few, so that binders often hide each other.
const NAMES: [&str; 9] = ["x", "y", "z", "k", "u", "a", "b", "x!1", "y!1"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// No loops and no calls by contract: every answer is the truth.
    Exact,
    /// Annotations computed from the runs, in `wp` and `box` that are to be proved: true claims are proved.
    Strongest,
    /// Anything anywhere, with annotations that are random, missing, computed or slightly damaged.
    Loose,
}

#[derive(Clone, Copy)]
struct Binding {
    variable: Var,
    is_writable: bool,
    /// False for an output in a postcondition, whose value at entry the caller cannot know.
    has_past: bool,
    /// How many states were saved when it was bound.
    saved: usize,
}

/// What may be written at some point of a script.
#[derive(Clone)]
struct Scope {
    bindings: Vec<Binding>,
    saved: usize,
    /// The operator that the statements here run under; none in a procedure, which serves all.
    mode: Option<Mode>,
    /// Whether loops and calls by contract may stand here.
    allows_rules: bool,
    allows_break: bool,
    /// The procedures being defined that may be called from here.
    group: Vec<usize>,
}

impl Scope {
    fn saving(&self) -> Scope {
        Scope { saved: self.saved + 1, ..self.clone() }
    }

    fn older(&self) -> Scope {
        let saved = (self.saved - 1).max(1);
        let bindings = self.bindings.iter().filter(|binding| binding.has_past);
        let bindings = bindings.map(|&binding| Binding { saved: binding.saved.min(saved), ..binding });
        Scope { saved, bindings: bindings.collect(), ..self.clone() }
    }

    fn sees(&self, variable: Var) -> bool {
        self.bindings.iter().any(|binding| binding.variable == variable)
    }

    fn freeze(&mut self, variable: Var) {
        self.bindings.iter_mut().for_each(|binding| binding.is_writable &= binding.variable != variable);
    }
}

/// What a caller must know of a procedure.
#[derive(Clone, Default)]
struct Callee {
    inputs: Vec<Var>,
    outputs: Vec<Var>,
    has_rules_inside: bool,
    is_called_by_contract: bool,
    reaches_recursion: bool,
}

struct Generator {
    rng: Rng,
    family: Family,
    /// The operator of triples and procedures.
    total: Mode,
    declarations: Declarations,
    callees: Vec<Callee>,
    /// For each definition, whether it may hold loops or calls by contract.
    definitions_with_rules: Vec<bool>,
    /// Whether a call made since this was reset leads to recursion.
    reached_recursion: bool,
    /// Whether some annotation that the family needs could not be computed.
    is_spoilt: bool,
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn one_of<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn sort(&mut self) -> Sort {
        match self.rng.u32(..50) {
            0..17 => Sort::Bool,
            17..27 => Sort::Bits,
            27..33 => Sort::Colour,
            33..43 => Sort::Int,
            43..46 => Sort::Nat,
            46..49 => Sort::Flags,
            _ => Sort::Grid,
        }
    }

    /// Binds a new variable for each sort, under names that differ from each other and from `beside`'s.
    fn bind(&mut self, scope: &mut Scope, sorts: &[Sort], beside: &[Var]) -> Vec<Var> {
        let variables = &mut self.declarations.variables;
        let mut names = NAMES.to_vec();
        names.retain(|name| beside.iter().all(|&other| variables[other].name != *name));
        self.rng.shuffle(&mut names);
        let bind = |(&sort, name)| {
            let variable = variables.len();
            scope.bindings.retain(|binding| variables[binding.variable].name != name);
            scope.bindings.push(Binding { variable, is_writable: true, has_past: true, saved: scope.saved });
            variables.push(Variable { name, sort });
            variable
        };
        sorts.iter().zip(names).map(bind).collect()
    }

    fn sorts(&mut self, count: std::ops::RangeInclusive<usize>) -> Vec<Sort> {
        (0..self.rng.usize(count)).map(|_| self.sort()).collect()
    }

    /// The variables in scope that pass the test, in random order.
    fn variables(&mut self, scope: &Scope, test: impl Fn(&Binding, Sort) -> bool) -> Vec<Var> {
        let fitting = scope.bindings.iter().filter(|b| test(b, self.declarations.sort(b.variable)));
        let mut variables: Vec<Var> = fitting.map(|binding| binding.variable).collect();
        let latest = variables.pop();
        self.rng.shuffle(&mut variables);
        // The innermost binding is where the subtle faults are, so it comes first more often.
        let position = if self.chance(25) { 0 } else { self.rng.usize(..=variables.len()) };
        variables.splice(position..position, latest);
        variables
    }

    /// The scope for a part that is not simply to be proved, such as a guard.
    fn unproved(&self, scope: &Scope) -> Scope {
        Scope { allows_rules: self.family == Family::Loose && scope.allows_rules, ..scope.clone() }
    }

    fn inputs(&self, scope: &Scope) -> Inputs<'_> {
        let bound = scope.bindings.iter().map(|binding| (binding.variable, binding.saved)).collect();
        Inputs { saved: scope.saved, bound, ..Inputs::of(&self.declarations) }
    }

    /// Declares variables, definitions and procedures, and gives the scope of the script.
    fn declare(&mut self) -> Scope {
        let allows_rules = self.family != Family::Exact;
        let (bindings, group) = (Vec::new(), Vec::new());
        let mut scope = Scope { bindings, saved: 0, mode: None, allows_rules, allows_break: false, group };
        let sorts = self.sorts(2..=3);
        let constants = self.bind(&mut scope, &sorts, &[]);
        let has_procedures = self.chance(35);
        if has_procedures && self.chance(60) {
            let sort = self.small_sort();
            self.declarations.globals = self.bind(&mut scope, &[sort], &constants);
        }
        self.declarations.constants = constants;
        for _ in 0..2 {
            if self.chance(15) {
                self.define(&scope);
            }
            if has_procedures && (self.callees.is_empty() || self.chance(40)) {
                self.define_procedures(&scope);
            }
        }
        scope
    }

    fn define(&mut self, script: &Scope) {
        let mut scope = Scope { allows_rules: script.allows_rules && self.chance(70), ..script.clone() };
        let sorts = self.sorts(0..=2);
        let parameters = self.bind(&mut scope, &sorts, &[]);
        let sort = if self.chance(75) { Sort::Bool } else { self.sort() };
        let is_operator = sort == Sort::Bool && self.chance(70);
        let body = if is_operator { self.operator(&scope, 2) } else { self.term(sort, &scope, 2) };
        self.declarations.items.push(Item::Definition(self.declarations.definitions.len()));
        self.declarations.definitions.push(Definition { parameters, sort, body });
        self.definitions_with_rules.push(scope.allows_rules);
    }
}

/// The case with this seed. `total` is `Box` for a run under `--partial`.
pub fn case(family: Family, total: Mode, seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ family as u64);
    loop {
        let generator = Generator {
            rng: rng.fork(),
            family,
            total,
            declarations: Declarations::default(),
            callees: Vec::new(),
            definitions_with_rules: Vec::new(),
            reached_recursion: false,
            is_spoilt: false,
        };
        if let Some(case) = generator.case(seed) {
            return case;
        }
    }
}
