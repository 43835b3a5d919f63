//! From an interpreter that has failed to a `Run`: confirms it, and gives all that is open its value.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::array::{Array, Base};
use super::dice::Dice;
use super::interpreter::Interpreter;
use super::judge::{Hearing, Judge};
use super::ledger::Ledger;
use super::machine::Machine;
use super::recurrence::{Endless, Evidence};
use super::state::Table;
use super::{Lasso, Recurrence, Run, Value};
use crate::logic::{Fun, FunKind, Kind, Op, Sort, SortKind, Term, Terms, Var, VarKind};
use crate::solver::Interpretation;
use crate::syntax::deep;

/// How many applications and reads inside open conditions are looked up.
const MOST_LOOKED_UP: usize = 32;

/// For each input array, the indices that open conditions read it at, and the terms for those entries.
type Reads = Table<Var, Vec<(Term, Term)>>;

/// What the solver's model has for the terms that a run mentions.
#[derive(Default)]
struct Model {
    values: FxHashMap<Term, Term>,
    functions: Table<Fun, Interpretation>,
    /// Those that only the solver has looked at.
    constants: Vec<Var>,
}

struct Settler<'s, 'a> {
    terms: &'a Terms,
    ledger: &'s Ledger,
    model: Model,
    reads: Reads,
}

impl Interpreter<'_> {
    /// `None` unless the solver, where it is needed, has a model for the run.
    pub fn into_run(mut self) -> Option<Run> {
        let (terms, mut run) = (self.terms, self.unsettled_run()?);
        let (ledger, machine) = (&self.machine.ledger, &self.machine);
        let (applications, reads) = looked_at(terms, &ledger.conditions[self.notes.open_axioms..]);
        let mut asked: IndexSet<Term> = IndexSet::new();
        each_value(&mut run, |value| open_parts(value, &mut asked));
        ledger
            .reads
            .values()
            .flat_map(|entries| entries.values())
            .for_each(|value| open_parts(value, &mut asked));
        let is_unknown = |&term: &Term| !terms.free_vars([term]).is_empty() || terms.is_hard(term);
        let has_unknowns = asked.iter().any(|term| is_unknown(term) && !is_input(terms, *term));
        asked.extend(applications.iter().flat_map(|&term| terms.args(term).iter().copied().chain([term])));
        asked.extend(reads.values().flatten().flat_map(|&(index, entry)| [index, entry]));

        let mut model = Model::default();
        if ledger.needs_solver() || has_unknowns {
            let found = Model::ask(
                Judge::new(self.setting, machine.deadline),
                self.setting.problem.terms,
                machine,
                asked,
            );
            model = if ledger.needs_solver() { found? } else { found.unwrap_or_default() };
        }
        let mut settler = Settler { terms, ledger, model, reads };
        run.inputs.extend(settler.model.constants.iter().map(|&var| (var, Value::Open(var.term()))));
        run.inputs.sort_by_key(|(var, _)| terms.name(*var));
        each_value(&mut run, |value| *value = settler.settle(value));
        settler.add_points(&mut run, &applications);
        run.functions = settler.functions();
        run.functions.extend(self.setting.equations.interpretations());
        run.lasso = self.notes.endless.take().map(|endless| settler.lasso(endless));
        Some(run)
    }

    fn unsettled_run(&mut self) -> Option<Run> {
        let (terms, ledger) = (self.terms, &self.machine.ledger);
        let (trace, (state, stack)) = (self.trace.take()?, self.notes.scene.take()?);
        // What depends on the angel's choice has no one value.
        let is_fixed = |value: &Value| !ledger.has_gaps() || !ledger.has_gap(terms, value.to_term(terms));
        let mut steps = trace.steps.into_list();
        steps.iter_mut().for_each(|step| {
            step.changes.retain(|change| is_fixed(&change.value) && change.index.iter().all(is_fixed))
        });
        let owned = |(var, value): (Var, &Value)| (var, value.clone());
        Some(Run {
            inputs: ledger
                .initial
                .iter()
                .map(|(&var, value)| (var, value.clone()))
                .chain(trace.bound)
                .collect(),
            points: ledger.applications(terms).map(|(term, value)| (term, value.clone())).collect(),
            functions: Vec::new(),
            choices: trace.choices,
            steps,
            failures: std::mem::take(&mut self.notes.failures),
            stack,
            state: state.variables().filter(|(_, value)| is_fixed(value)).map(owned).collect(),
            lasso: None,
        })
    }
}

fn is_input(terms: &Terms, term: Term) -> bool {
    terms.as_var(term).is_some_and(|var| terms.name(var) == Array::INPUT_NAME)
}

fn each_value(run: &mut Run, mut visit: impl FnMut(&mut Value)) {
    let chosen = run.choices.iter_mut().flat_map(|choice| &mut choice.values);
    let witnesses = run.failures.iter_mut().flat_map(|failure| &mut failure.witnesses);
    run.inputs
        .iter_mut()
        .chain(&mut run.state)
        .chain(chosen)
        .chain(witnesses)
        .for_each(|pair| visit(&mut pair.1));
    run.points.iter_mut().for_each(|point| visit(&mut point.1));
    for change in run.steps.iter_mut().flat_map(|step| &mut step.changes) {
        change.index.iter_mut().chain([&mut change.value]).for_each(&mut visit);
    }
}

/// Collects the open terms and the names of input arrays in `value`.
fn open_parts(value: &Value, found: &mut IndexSet<Term>) {
    deep(|| match value {
        Value::Open(term) => _ = found.insert(*term),
        Value::Data(data) if !value.is_key() => data.fields.iter().for_each(|field| open_parts(field, found)),
        Value::Array(array) => {
            match &array.base {
                Base::Constant(value) => open_parts(value, found),
                Base::Input(input) => _ = found.insert(input.name.term()),
                Base::Settled(_) => {}
            }
            array.entries.values().for_each(|entry| open_parts(entry, found));
        }
        _ => {}
    });
}

/// The applications in `conditions` that only a model gives a value, and the entries that are read there.
fn looked_at(terms: &Terms, conditions: &[Term]) -> (Vec<Term>, Reads) {
    let free = terms.free_vars(conditions.iter().copied());
    let is_closed = |term: Term| terms.free_vars([term]).is_subset(&free);
    let is_zero = |&term: &Term| term == terms.int(0) || term == terms.decimal("0.0");
    let is_point = |&term: &Term| match terms.kind(term) {
        Kind::Fun(fun) => terms.function(*fun).kind == FunKind::Declared,
        Kind::Op(Op::Div | Op::Mod | Op::Divide, _) => terms.args(term).last().is_some_and(is_zero),
        _ => false,
    };
    let all = || terms.subterms(conditions.iter().copied());
    let mut reads: Reads = Table::default();
    let selects = all().filter(|&term| matches!(terms.as_op(term), Some((Op::Select, [_, _]))));
    for select in selects.take(MOST_LOOKED_UP).filter(|&select| is_closed(select)) {
        let (array, index) = (terms.args(select)[0], terms.args(select)[1]);
        let below =
            |&array: &Term| terms.as_op(array).filter(|(op, _)| *op == Op::Store).map(|(_, parts)| parts[0]);
        if let Some(input) =
            std::iter::successors(Some(array), below).last().and_then(|base| terms.as_var(base))
        {
            reads.entry(input).or_default().push((index, terms.apply(Op::Select, &[input.term(), index])));
        }
    }
    (all().filter(is_point).take(MOST_LOOKED_UP).filter(|&term| is_closed(term)).collect(), reads)
}

impl Model {
    fn ask(mut judge: Judge, terms: &Terms, machine: &Machine, mut asked: IndexSet<Term>) -> Option<Model> {
        let mut hearing = judge.hear(&machine.ledger, Term::TRUE, &Vec::from_iter(asked.iter().copied()))?;
        let (mut constants, mut functions) = (Vec::new(), IndexSet::new());
        for term in terms.subterms_with_definitions([hearing.formula]) {
            match terms.kind(term) {
                Kind::Var(_, VarKind::Constant | VarKind::State) => constants.extend(terms.as_var(term)),
                Kind::Fun(fun) if terms.function(*fun).kind == FunKind::Declared => {
                    _ = functions.insert(*fun)
                }
                _ => {}
            }
        }
        constants.retain(|var| !machine.ledger.initial.contains_key(var));
        asked.extend(constants.iter().map(|var| var.term()).chain(hearing.elements.keys().copied()));
        let sendable: Vec<Term> = asked.iter().map(|&term| judge.sendable(&hearing, term)).collect();
        hearing.session.declare(sendable.iter().copied());
        judge.answer(&mut hearing).filter(|&is_satisfiable| is_satisfiable)?;

        let Hearing { mut session, elements, .. } = hearing;
        let values = session.values(&sendable, machine.deadline).ok()?;
        let is_simple = |term| {
            terms.as_var(term).is_some()
                && matches!(
                    terms.sort_kind(terms.sort(term)),
                    SortKind::Bool | SortKind::Int | SortKind::BitVec(_)
                )
        };
        if asked.iter().zip(&values).any(|(&term, value)| value.is_none() && is_simple(term)) {
            return None;
        }
        let values: Vec<(Term, Term)> =
            asked.into_iter().zip(values).filter_map(|(term, value)| Some((term, value?))).collect();
        let functions = Vec::from_iter(functions);
        let tables = if functions.is_empty() {
            Vec::new()
        } else {
            session.definitions(&functions, machine.deadline).ok()?
        };
        let known = values.iter().filter(|(term, _)| elements.contains_key(term));
        let mut names = Names {
            ours: known.map(|&(ours, theirs)| (theirs, ours)).collect(),
            taken: elements.into_keys().collect(),
        };
        let values = values.into_iter().map(|(term, value)| (term, names.rename(terms, value))).collect();
        let mut renamed =
            |table: Interpretation| Interpretation { body: names.rename(terms, table.body), ..table };
        let functions = functions
            .into_iter()
            .zip(tables)
            .filter_map(|(fun, table)| Some((fun, renamed(table?))))
            .collect();
        Some(Model { values, functions, constants })
    }
}

/// The run's names for the elements of a model.
struct Names {
    ours: Table<Term, Term>,
    taken: IndexSet<Term>,
}

impl Names {
    fn rename(&mut self, terms: &Terms, value: Term) -> Term {
        for theirs in terms.subterms([value]).filter(|&part| matches!(terms.kind(part), Kind::Abstract(_))) {
            let mut numbered =
                (0..).map(|number| Value::element(terms, terms.sort(theirs), number).to_term(terms));
            self.ours
                .entry(theirs)
                .or_insert_with(|| numbered.find(|&name| self.taken.insert(name)).unwrap_or(theirs));
        }
        if self.ours.is_empty() {
            value
        } else {
            terms.substitute(value, self.ours.iter().map(|(&theirs, &ours)| (theirs, ours)))
        }
    }
}

impl Settler<'_, '_> {
    fn settle(&mut self, value: &Value) -> Value {
        deep(|| match value {
            Value::Open(term) => self.value_of(*term),
            Value::Data(data) if !value.is_key() => Value::data(
                data.sort,
                data.constructor,
                data.fields.iter().map(|field| self.settle(field)).collect(),
            ),
            Value::Array(array) => self.settle_array(array).into(),
            _ => value.clone(),
        })
    }

    fn value_of(&self, term: Term) -> Value {
        self.model.values.get(&term).map_or(Value::Open(term), |&value| Value::of_term(self.terms, value))
    }

    fn settle_array(&mut self, array: &Array) -> Array {
        let mut settled = match &array.base {
            Base::Constant(value) => Array::over(array.sort, Base::Constant(self.settle(value))),
            Base::Input(input) => self.settle_input(input.name),
            Base::Settled(rest) => Array::over(array.sort, Base::Settled(*rest)),
        };
        array
            .entries
            .iter()
            .for_each(|(index, value)| settled.entries.insert_mut(index.clone(), self.settle(value)));
        settled
    }

    fn settle_input(&mut self, name: Var) -> Array {
        let (sort, ledger) = (self.terms.var_sort(name), self.ledger);
        let rest =
            self.model.values.get(&name.term()).copied().unwrap_or_else(|| plain_term(self.terms, sort));
        let is_quantified_over = |&condition: &Term| {
            self.terms.has_binder(condition) && !self.terms.occurring(&[name], vec![condition]).is_empty()
        };
        let mut settled = match Value::of_term(self.terms, rest) {
            // All its entries matter then.
            Value::Array(whole) if ledger.conditions.iter().any(is_quantified_over) => Array::clone(&whole),
            _ => Array::over(sort, Base::Settled(rest)),
        };
        for (index, entry) in self.reads.get(&name).cloned().unwrap_or_default() {
            let (index, entry) = (self.value_of(index), self.value_of(entry));
            if index.is_key() {
                settled.entries.insert_mut(index, entry);
            }
        }
        for (index, value) in ledger.reads.get(&name).into_iter().flatten() {
            settled.entries.insert_mut(index.clone(), self.settle(value));
        }
        settled
    }

    fn add_points(&mut self, run: &mut Run, applications: &[Term]) {
        for &application in applications {
            let arguments: Option<Vec<Term>> = self
                .terms
                .args(application)
                .iter()
                .map(|part| self.model.values.get(part).copied())
                .collect();
            let point = arguments.map(|arguments| self.terms.with_args(application, &arguments));
            if let Some(point) = point.filter(|&point| run.points.iter().all(|known| known.0 != point)) {
                run.points.push((point, self.value_of(application)));
            }
        }
    }

    /// The model's functions, or without one the values that were used and a plain one for the rest.
    fn functions(&mut self) -> Vec<(Fun, Interpretation)> {
        let (terms, ledger, mut tables) = (self.terms, self.ledger, Table::<Fun, Interpretation>::default());
        let modelled = std::mem::take(&mut self.model.functions);
        for ((fun, arguments), value) in
            ledger.points.iter().filter(|((fun, _), _)| !modelled.contains_key(fun))
        {
            let table = tables.entry(*fun).or_insert_with(|| {
                let parameters =
                    terms.function(*fun).parameters.iter().map(|&sort| terms.var("x", sort, VarKind::Bound));
                Interpretation {
                    parameters: parameters.collect(),
                    body: plain_term(terms, terms.function(*fun).result),
                }
            });
            let is_here = table
                .parameters
                .iter()
                .zip(arguments)
                .map(|(var, value)| terms.eq(var.term(), value.to_term(terms)));
            table.body = terms.ite(terms.and(is_here), self.settle(value).to_term(terms), table.body);
        }
        modelled.into_iter().chain(tables).collect()
    }

    fn lasso(&mut self, Endless { cycle, stem, evidence }: Endless) -> Lasso {
        let terms = self.terms;
        let recurrence = match evidence {
            Evidence::Within(set) => Recurrence::Within(set),
            Evidence::Repeats { period, states } => {
                let mut equation =
                    |(var, value): &(Var, Value)| terms.eq(var.term(), self.settle(value).to_term(terms));
                let each: Vec<Term> =
                    states.iter().map(|state| terms.and(state.iter().map(&mut equation))).collect();
                Recurrence::Repeats { period, states: (!each.is_empty()).then(|| terms.or(each)) }
            }
        };
        Lasso { cycle, stem, recurrence }
    }
}

/// The plainest value of `sort`.
fn plain_term(terms: &Terms, sort: Sort) -> Term {
    let array = match terms.sort_kind(sort) {
        SortKind::Array(_, element) => terms.const_array(sort, deep(|| plain_term(terms, *element))).ok(),
        _ => None,
    };
    let dice = Dice::plain();
    array.unwrap_or_else(|| dice.throw(terms, sort, &mut dice.at(())).to_term(terms))
}
