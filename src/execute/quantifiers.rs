//! Quantifiers: evaluated one value at a time where few values can matter, and else left open.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Value;
use super::machine::{Junction, Machine, Outcome, with_bound};
use super::state::State;
use crate::logic::{Binder, Kind, Op, Sort, SortKind, Term, Terms, Var};
use crate::syntax::deep;

const WIDEST_RANGE: i64 = 1 << 21;
const WIDEST_BIT_VECTOR: u32 = 8;
/// Enumerating gains nothing once so many instances are open.
const MOST_OPEN_INSTANCES: usize = 64;

/// Terms that an integer variable lies between wherever the body of its quantifier can decide it.
#[derive(Default)]
struct Bounds {
    lower: Vec<Term>,
    upper: Vec<Term>,
}

/// The bounds that have been worked out, by variable and body.
#[derive(Default)]
pub(super) struct Ranges(FxHashMap<(Var, Term, Binder), Arc<Bounds>>);

pub(super) type Domain = Box<dyn Iterator<Item = Value>>;

impl Machine<'_> {
    pub fn quantifier(&mut self, binder: Binder, vars: &[Var], body: Term, state: &mut State) -> Outcome {
        let Some((&first, rest)) = vars.split_first() else { return self.value(body, state) };
        let Some(domain) = self.domain(binder, vars, body, state)? else {
            return self.open_quantifier(binder, vars, body, state);
        };
        let (terms, mut joined, mut open) = (self.terms, Junction::new(binder == Binder::Forall), 0);
        for value in domain {
            self.spend(1)?;
            let instance = |state: &mut State| deep(|| self.quantifier(binder, rest, body, state));
            let instance = with_bound(terms, &[first], [value], state, instance)?;
            open += usize::from(instance.is_open());
            if joined.add(terms, instance) {
                break;
            } else if open > MOST_OPEN_INSTANCES {
                return self.open_quantifier(binder, vars, body, state);
            }
        }
        Ok(joined.finish(terms))
    }

    fn open_quantifier(&mut self, binder: Binder, vars: &[Var], body: Term, state: &mut State) -> Outcome {
        let terms = self.terms;
        let (fresh, values) = self.unknowns(vars);
        let value = with_bound(terms, vars, values, state, |state| self.value(body, state))?;
        self.close(binder, &fresh, value)
    }

    /// New variables like `vars`, and the values that stand for them.
    pub fn unknowns(&self, vars: &[Var]) -> (Vec<Var>, Vec<Value>) {
        vars.iter().map(|&var| self.terms.fresh(var)).map(|var| (var, Value::Open(var.term()))).unzip()
    }

    /// Binds the unknowns `vars` in `body`.
    pub fn close(&mut self, binder: Binder, vars: &[Var], body: Value) -> Outcome {
        if binder != Binder::Lambda && (vars.is_empty() || !body.is_open()) {
            return Ok(body);
        }
        let body = self.term_of(&body)?;
        Ok(Value::Open(self.terms.bind(binder, vars, body)))
    }

    /// The values of the first of `vars` that can matter, if they are few.
    pub fn domain(
        &mut self,
        binder: Binder,
        vars: &[Var],
        body: Term,
        state: &mut State,
    ) -> Outcome<Option<Domain>> {
        let (terms, sort) = (self.terms, self.terms.var_sort(vars[0]));
        Ok(match (terms.sort_kind(sort), terms.datatype_of(sort)) {
            _ if binder == Binder::Lambda => None,
            (SortKind::Bool, _) => Some(Box::new([false, true].into_iter().map(Value::Bool))),
            (&SortKind::BitVec(width), _) if width <= WIDEST_BIT_VECTOR => {
                Some(Box::new((0..1 << width).map(move |number: u32| Value::bits(number, width))))
            }
            (SortKind::Int, _) => self.interval(binder, vars, body, state)?,
            (_, Some(datatype))
                if datatype.constructors.iter().all(|constructor| constructor.fields.is_empty()) =>
            {
                let all = datatype
                    .constructors
                    .iter()
                    .map(|constructor| Value::data(sort, constructor.make, Vec::new()));
                Some(Box::new(all.collect::<Vec<_>>().into_iter()))
            }
            _ => None,
        })
    }

    fn interval(
        &mut self,
        binder: Binder,
        vars: &[Var],
        body: Term,
        state: &mut State,
    ) -> Outcome<Option<Domain>> {
        let find = || Arc::new(Order::of(self.terms, binder, vars, body).bounds(vars[0]));
        let bounds = self.ranges.0.entry((vars[0], body, binder)).or_insert_with(find).clone();
        if bounds.lower.is_empty() || bounds.upper.is_empty() {
            return Ok(None);
        }
        let lowest = self.values(&bounds.lower, state)?.iter().filter_map(Value::as_i64).max();
        let highest = self.values(&bounds.upper, state)?.iter().filter_map(Value::as_i64).min();
        let range =
            lowest.zip(highest).filter(|(lowest, highest)| highest.saturating_sub(*lowest) <= WIDEST_RANGE);
        Ok(range.map(|(lowest, highest)| Box::new((lowest..=highest).map(Value::Int)) as Domain))
    }
}

/// The inequalities that hold wherever a body is false under `forall`, or true under `exists`.
struct Order<'a> {
    terms: &'a Terms,
    /// The variables that have no value yet.
    unknown: Vec<Var>,
    at_most: Vec<(Term, Term)>,
}

impl<'a> Order<'a> {
    fn of(terms: &'a Terms, binder: Binder, vars: &[Var], body: Term) -> Self {
        let mut order = Order { terms, unknown: vars.to_vec(), at_most: Vec::new() };
        order.learn(body, binder == Binder::Exists);
        order
    }

    fn learn(&mut self, formula: Term, truth: bool) {
        let (terms, parts) = (self.terms, self.terms.args(formula));
        deep(|| match (terms.kind(formula), truth, parts) {
            (Kind::Op(Op::And, _), true, _) | (Kind::Op(Op::Or, _), false, _) => {
                parts.iter().for_each(|&part| self.learn(part, truth));
            }
            (Kind::Op(Op::Implies, _), false, [premises @ .., conclusion]) => {
                premises.iter().for_each(|&premise| self.learn(premise, true));
                self.learn(*conclusion, false);
            }
            (Kind::Op(Op::Not, _), _, [inner]) => self.learn(*inner, !truth),
            (Kind::Annotated(_), _, [inner, ..]) => self.learn(*inner, truth),
            (Kind::Bind(Binder::Exists), true, [vars @ .., body])
            | (Kind::Bind(Binder::Forall), false, [vars @ .., body]) => {
                self.unknown.extend(vars.iter().filter_map(|&var| terms.as_var(var)));
                self.learn(*body, truth);
            }
            (Kind::Op(op, _), _, [first, ..])
                if terms.sort(*first) == Sort::INT && (truth || parts.len() == 2) =>
            {
                parts.windows(2).for_each(|pair| self.compare(*op, truth, pair[0], pair[1]));
            }
            _ => {}
        });
    }

    fn compare(&mut self, op: Op, truth: bool, left: Term, right: Term) {
        match (op, truth) {
            (Op::Le | Op::Lt, true) | (Op::Ge | Op::Gt, false) => self.at_most.push((left, right)),
            (Op::Ge | Op::Gt, true) | (Op::Le | Op::Lt, false) => self.at_most.push((right, left)),
            (Op::Eq, true) | (Op::Distinct, false) => self.at_most.extend([(left, right), (right, left)]),
            _ => {}
        }
    }

    fn bounds(&self, var: Var) -> Bounds {
        Bounds { lower: self.reached(var, |(low, high)| (high, low)), upper: self.reached(var, |pair| pair) }
    }

    /// The terms that can be evaluated, and that a chain of inequalities in one direction leads to from `var`.
    fn reached(&self, var: Var, direct: fn((Term, Term)) -> (Term, Term)) -> Vec<Term> {
        let terms = self.terms;
        let is_unknown = |part| terms.as_var(part).is_some_and(|var| self.unknown.contains(&var));
        let is_known = |term| terms.holds_no_operator(term) && !terms.subterms([term]).any(is_unknown);
        let (mut reached, mut visited) = (indexmap::IndexSet::from([var.term()]), 0);
        while let Some(&from) = reached.get_index(visited) {
            if !is_known(from) {
                reached.extend(
                    self.at_most.iter().copied().map(direct).filter(|pair| pair.0 == from).map(|pair| pair.1),
                );
            }
            visited += 1;
        }
        reached.into_iter().filter(|&term| is_known(term)).collect()
    }
}
