//! A result for every value of the inputs, as a decision tree, and that tree as a term.

use super::*;

/// How many statements and instances one table may cost.
const FUEL: u32 = 2000;
const MOST_LEAVES: usize = 64;

/// What is open at the start of an evaluation.
pub struct Inputs<'a> {
    pub declarations: &'a Declarations,
    /// How many states are saved. With none, variables have their initial values.
    pub saved: usize,
    /// The variables that were bound after some state was saved, with how many were saved then.
    pub bound: Vec<(Var, usize)>,
    pub broken_annotation: Option<&'a Cell<bool>>,
}

impl<'a> Inputs<'a> {
    /// The inputs of a script: the declared variables.
    pub fn of(declarations: &'a Declarations) -> Inputs<'a> {
        Inputs { declarations, saved: 0, bound: Vec::new(), broken_annotation: None }
    }

    /// The results of `evaluate`, or none if it is abandoned for some values.
    pub fn tabulate<T>(&self, evaluate: impl Fn(&Oracle, &Place) -> Eval<T>) -> Option<Table<T>> {
        let variables = 0..self.declarations.variables.len();
        let aged = |age| variables.clone().map(|variable| Slot::Open(Input::Aged(variable, age))).collect();
        let mut place = Place { now: aged(0), saved: (1..=self.saved).rev().map(aged).collect() };
        for &(variable, saved) in &self.bound {
            place.saved[..saved].iter_mut().for_each(|state| state[variable] = Slot::Absent);
        }
        let initial = variables.clone().map(|variable| Slot::Open(Input::Initial(variable))).collect();
        let oracle = Oracle {
            declarations: self.declarations,
            initial: if self.saved == 0 { aged(0) } else { initial },
            fuel: Cell::new(FUEL),
            approximations: RefCell::default(),
            active: RefCell::default(),
            broken_annotation: self.broken_annotation,
        };
        Search { oracle, place, leaves: 0 }.split(&evaluate)
    }
}

struct Search<'a> {
    oracle: Oracle<'a>,
    place: Place,
    leaves: usize,
}

impl Search<'_> {
    fn split<T>(&mut self, evaluate: &impl Fn(&Oracle, &Place) -> Eval<T>) -> Option<Table<T>> {
        self.oracle.approximations.take();
        match evaluate(&self.oracle, &self.place) {
            Ok(result) => {
                self.leaves += 1;
                (self.leaves <= MOST_LEAVES).then_some(Table::Leaf(result))
            }
            Err(Stop::Abandon) => None,
            Err(Stop::Needs(input)) => {
                let sort = self.oracle.declarations.sort(input.variable());
                let branches = sort.values().map(|value| {
                    self.set(input, Slot::Known(value));
                    self.split(evaluate)
                });
                let branches = branches.collect::<Option<_>>()?;
                self.set(input, Slot::Open(input));
                Some(Table::Split(input, sort, branches))
            }
        }
    }

    fn set(&mut self, input: Input, slot: Slot) {
        let (Place { now, saved }, initial) = (&mut self.place, &mut self.oracle.initial);
        match (input, saved.len()) {
            (Input::Aged(variable, _), 0) => (now[variable], initial[variable]) = (slot, slot),
            (Input::Aged(variable, 0), _) => now[variable] = slot,
            (Input::Aged(variable, age), count) => saved[count - age][variable] = slot,
            (Input::Initial(variable), _) => initial[variable] = slot,
        }
    }
}

pub enum Table<T> {
    Leaf(T),
    /// One table for each of the input's values.
    Split(Input, Sort, Vec<Table<T>>),
}

impl<T> Table<T> {
    pub fn leaves(&self) -> Vec<&T> {
        match self {
            Table::Leaf(result) => vec![result],
            Table::Split(_, _, branches) => branches.iter().flat_map(Table::leaves).collect(),
        }
    }

    pub fn inputs(&self) -> Vec<Input> {
        match self {
            Table::Leaf(_) => Vec::new(),
            Table::Split(input, _, branches) => {
                branches.iter().flat_map(Table::inputs).chain([*input]).collect()
            }
        }
    }

    /// The table as a term that reads its inputs under so many more `old`s.
    /// If the term is a formula, it is false of values outside [`Sort::values`].
    pub fn term(&self, result: Sort, olds: usize, leaf: &impl Fn(&T) -> Term) -> Term {
        let (input, sort, branches) = match self {
            Table::Leaf(value) => return leaf(value),
            Table::Split(input, sort, branches) => (*input, *sort, branches),
        };
        let subject = match input {
            Input::Aged(variable, age) => Term::Var(variable).aged(age + olds),
            Input::Initial(variable) => Term::Initial(variable),
        };
        let mut cases: Vec<_> =
            sort.values().zip(branches.iter().map(|b| b.term(result, olds, leaf))).collect();
        let (_, last) = cases.pop().unwrap();
        cases.retain(|(_, case)| *case != last);
        let choose = |rest, (value, case)| Term::app(Op::Ite, [subject.is(sort, value), case, rest]);
        let term = cases.into_iter().fold(last, choose);
        if result == Sort::Bool { Term::all([subject.in_range(sort), term]) } else { term }
    }
}

impl Table<bool> {
    /// For each leaf that says `wanted`, the values that lead there.
    pub fn paths_to(&self, wanted: &bool) -> Vec<Vec<(Var, Value)>> {
        match self {
            Table::Leaf(holds) => Vec::from_iter((holds == wanted).then(Vec::new)),
            Table::Split(input, sort, branches) => {
                let through = |(value, branch): (Value, &Table<bool>)| {
                    let paths = branch.paths_to(wanted).into_iter();
                    paths.map(move |path| [path, vec![(input.variable(), value)]].concat())
                };
                sort.values().zip(branches).flat_map(through).collect()
            }
        }
    }

    pub fn formula(&self) -> Term {
        self.term(Sort::Bool, 0, &|&holds| Term::truth(holds))
    }
}
