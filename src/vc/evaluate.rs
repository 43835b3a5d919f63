//! The value of a term in a symbolic state: a term without programs, `old` or `let`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::executor::{Detail, Mode};
use super::{Contracts, Executor, Flow, State};
use crate::logic::{Attribute, Binder, Definition, Kind, Op, Term, Var};
use crate::program::{CheckKind, Operator};
use crate::syntax::{Diagnostic, deep};

/// Where a formula stands, which decides what may be put in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Polarity {
    /// A stronger formula will do.
    Proved,
    /// A weaker formula will do.
    Assumed,
    /// Only an equivalent one will.
    Mixed,
}

/// Values in one state.
type Memo = FxHashMap<(Term, Polarity), Term>;

impl Polarity {
    pub fn flipped(self) -> Polarity {
        match self {
            Polarity::Proved => Polarity::Assumed,
            Polarity::Assumed => Polarity::Proved,
            Polarity::Mixed => Polarity::Mixed,
        }
    }

    /// That of the argument at `position` of `count`.
    fn of_argument(self, kind: &Kind, position: usize, count: usize) -> Polarity {
        match kind {
            Kind::Op(Op::And | Op::Or, _) => self,
            Kind::Op(Op::Implies, _) if position + 1 == count => self,
            Kind::Op(Op::Implies | Op::Not, _) => self.flipped(),
            Kind::Op(Op::Ite, _) if position > 0 => self,
            _ => Polarity::Mixed,
        }
    }
}

impl Executor<'_> {
    pub fn evaluate(&mut self, term: Term, state: &State, polarity: Polarity) -> Term {
        self.value(term, state, polarity, &mut Memo::default())
    }

    pub(super) fn evaluate_body(&mut self, definition: &Definition) -> Term {
        let mut state = State::default();
        for &parameter in &definition.parameters {
            state.set(self.terms, parameter, parameter.term());
        }
        self.quantified.extend(&definition.parameters);
        self.evaluate(definition.body, &state, Polarity::Mixed)
    }

    /// `inner` with `vars` bound to what `values` are in `state`.
    pub(super) fn bind(&mut self, vars: &[Var], values: &[Term], state: &State, mut inner: State) -> State {
        for (&var, &value) in vars.iter().zip(values) {
            let value = self.evaluate(value, state, Polarity::Mixed);
            inner.set(self.terms, var, self.terms.value_of(var, value));
        }
        inner
    }

    fn value(&mut self, term: Term, state: &State, polarity: Polarity, memo: &mut Memo) -> Term {
        if let Some(var) = self.terms.as_var(term) {
            return state.get(self.terms, var);
        }
        if self.terms.args(term).is_empty() && self.terms.is_plain(term) {
            return term;
        }
        if let Some(&known) = memo.get(&(term, polarity)) {
            return known;
        }
        self.count_inlined();
        let value = deep(|| self.compound(term, state, polarity, memo));
        memo.insert((term, polarity), value);
        value
    }

    fn compound(&mut self, term: Term, state: &State, polarity: Polarity, memo: &mut Memo) -> Term {
        let (terms, arguments) = (self.terms, self.terms.args(term));
        match (terms.kind(term), terms.as_binding(term)) {
            (Kind::Bind(binder), Some((vars, _, body))) => {
                self.quantifier(*binder, &vars, body, state, polarity)
            }
            (_, Some((vars, values, body))) => {
                let inner = self.bind(&vars, values, state, state.clone());
                self.evaluate(body, &inner, polarity)
            }
            (Kind::Annotated(_), _) => self.value(arguments[0], state, polarity, memo),
            (Kind::Old, _) => self.evaluate(arguments[0], &state.old(), polarity),
            (Kind::Rigid, _) => self.evaluate(arguments[0], &State::default(), polarity),
            (Kind::Operator(id), _) => self.operator(self.programs.operator(*id), state, polarity),
            (kind, _) => {
                let value = |(position, &argument)| {
                    self.value(argument, state, polarity.of_argument(kind, position, arguments.len()), memo)
                };
                let values: SmallVec<[Term; 4]> = arguments.iter().enumerate().map(value).collect();
                terms.rebuild(term, &values)
            }
        }
    }

    /// Each evaluation binds new variables, so that none can be captured.
    fn quantifier(
        &mut self,
        binder: Binder,
        vars: &[Var],
        body: Term,
        state: &State,
        polarity: Polarity,
    ) -> Term {
        let (terms, mut inner, outer) = (self.terms, state.clone(), self.quantified.len());
        for &var in vars {
            let fresh = terms.fresh(var);
            inner.set(terms, var, fresh.term());
            self.quantified.push(fresh);
        }
        let value =
            self.evaluate(body, &inner, if binder == Binder::Lambda { Polarity::Mixed } else { polarity });
        let vars = self.quantified.split_off(outer);
        if binder != Binder::Lambda && matches!(value, Term::TRUE | Term::FALSE) {
            return value;
        }
        let body = self.with_hints(value, body, &inner);
        terms.bind(binder, &vars, body)
    }

    /// `value` with the attributes that steer a solver on `body`. They have no meaning, so one that does not
    /// survive evaluation as a pattern is dropped.
    fn with_hints(&mut self, value: Term, body: Term, state: &State) -> Term {
        let terms = self.terms;
        let (mut attributes, mut patterns) = (Vec::new(), Vec::new());
        for (attribute, parts) in terms.attributes(body) {
            if matches!(attribute, Attribute::Named(_)) || parts.iter().any(|&part| !terms.is_pattern(part)) {
                continue;
            }
            let values: Vec<Term> =
                parts.iter().map(|&part| self.evaluate(part, state, Polarity::Mixed)).collect();
            if values.iter().all(|&part| terms.is_pattern(part)) {
                attributes.push(attribute.clone());
                patterns.extend(values);
            }
        }
        terms.annotated(value, attributes, &patterns)
    }

    /// An operator as one formula.
    ///
    /// With contracts, the formula only implies the operator. Unless it is to be proved, it is joined by a
    /// new predicate. Reading that as the operator itself makes the two equivalent, so no model is lost.
    fn operator(&mut self, operator: &Operator, state: &State, polarity: Polarity) -> Term {
        let start = self.start();
        let mode = Mode { modality: operator.modality, polarity, detail: Detail::None };
        let outer_mode = std::mem::replace(&mut self.mode, mode);
        let outer_rules = std::mem::replace(&mut self.rules, &Contracts);
        let outer_summarised = std::mem::take(&mut self.summarised);
        self.run_operator(operator, Flow::all(state.clone()));
        (self.mode, self.rules) = (outer_mode, outer_rules);
        let summarised = std::mem::replace(&mut self.summarised, outer_summarised);
        let premises = self.take_formula(start);
        if !summarised || polarity == Polarity::Proved {
            return premises;
        }
        if polarity == Polarity::Assumed {
            self.warn_assumed(operator);
        }
        self.terms.or([premises, self.terms.auxiliary_predicate("holds", &self.quantified)])
    }

    pub(super) fn run_operator(&mut self, operator: &Operator, flow: Flow) {
        self.count_reading(operator);
        let first = flow.with(flow.state.saving_itself_if_first());
        let last = self.run(&operator.program, first);
        self.prove(CheckKind::Postcondition, &operator.post, &last);
    }

    fn warn_assumed(&mut self, operator: &Operator) {
        if self.warnings.last().is_none_or(|last| last.span != operator.span) {
            let warning = Diagnostic::warning(operator.span, "nothing is learned from assuming this operator")
                .hint("it has a loop or a call by contract, whose annotations can prove it but do not follow from it");
            self.warnings.push(warning);
        }
    }
}
