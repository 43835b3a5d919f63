//! The values of terms.

use super::*;

fn read(slot: Slot) -> Eval<Value> {
    match slot {
        Slot::Known(value) => Ok(value),
        Slot::Open(input) => Err(Stop::Needs(input)),
        Slot::Absent => unreachable!("the generator uses only variables in scope"),
    }
}

fn bind(place: &Place, bindings: impl IntoIterator<Item = (Var, Value)>) -> Place {
    let mut place = place.clone();
    for (variable, value) in bindings {
        place.now[variable] = Slot::Known(value);
        place.saved.iter_mut().for_each(|state| state[variable] = Slot::Absent);
    }
    place
}

fn older(place: &Place) -> Place {
    let (innermost, outer) = place.saved.split_last().expect("`old` has a saved state");
    let keep = |(&then, &now)| if then == Slot::Absent { now } else { then };
    let saved = if outer.is_empty() { &place.saved } else { outer };
    Place { now: innermost.iter().zip(&place.now).map(keep).collect(), saved: saved.to_vec() }
}

fn apply(op: Op, values: &[Value]) -> Eval<Value> {
    let chain =
        |holds: fn(&Value, &Value) -> bool| values.windows(2).all(|two| holds(&two[0], &two[1])).into();
    Ok(match (op, values) {
        (Op::Not, [a]) => 1 - a,
        (Op::Implies, [premises @ .., conclusion]) => (premises.contains(&0) || *conclusion == 1).into(),
        (Op::Xor, _) => values.iter().sum::<Value>() % 2,
        (Op::Equal, _) => chain(Value::eq),
        (Op::Distinct, _) => (values.iter().collect::<BTreeSet<_>>().len() == values.len()).into(),
        (Op::BvAdd, [a, b]) => (a + b) & 3,
        (Op::BvSub, [a, b]) => (a - b) & 3,
        (Op::BvAnd, [a, b]) => a & b,
        (Op::BvNot, [a]) => 3 - a,
        (Op::Add, _) => values.iter().sum(),
        (Op::Subtract, [a]) => -a,
        (Op::Subtract, [a, b]) => a - b,
        (Op::Less | Op::BvUlt, _) => chain(Value::lt),
        (Op::AtMost, _) => chain(Value::le),
        (Op::Greater, _) => chain(Value::gt),
        (Op::AtLeast, _) => chain(Value::ge),
        (Op::Succ, [a]) => a + 1,
        (Op::Pred, [0]) => return Err(Stop::Abandon),
        (Op::Pred, [a]) => a - 1,
        (Op::Select(sort), &[array, index]) => sort.select(array, index),
        (Op::Store(sort), &[array, index, entry]) => sort.store(array, index, entry),
        _ => unreachable!("{op:?} of {values:?}"),
    })
}

impl Oracle<'_> {
    pub fn holds(&self, term: &Term, place: &Place) -> Eval<bool> {
        Ok(self.value(term, place)? == 1)
    }

    pub(super) fn all_hold(&self, terms: &[Term], place: &Place) -> Eval<bool> {
        Ok(!self.some_is(false, terms, place)?)
    }

    fn some_is(&self, wanted: bool, terms: &[Term], place: &Place) -> Eval<bool> {
        for term in terms {
            if self.holds(term, place)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn values(&self, terms: &[Term], place: &Place) -> Eval<Vec<Value>> {
        terms.iter().map(|term| self.value(term, place)).collect()
    }

    fn instances(&self, variable: Var, body: &Term, place: &Place) -> Eval<Vec<bool>> {
        self.spend()?;
        let values = self.declarations.sort(variable).values();
        values.map(|value| self.holds(body, &bind(place, [(variable, value)]))).collect()
    }

    pub(super) fn value(&self, term: &Term, place: &Place) -> Eval<Value> {
        match term {
            Term::Literal(_, value) => Ok(*value),
            Term::Var(variable) => read(place.now[*variable]),
            Term::Initial(variable) => read(self.initial[*variable]),
            Term::App(Op::And, terms) => Ok(self.all_hold(terms, place)?.into()),
            Term::App(Op::Or, terms) => Ok(self.some_is(true, terms, place)?.into()),
            Term::App(Op::Ite, terms) => {
                self.value(&terms[if self.holds(&terms[0], place)? { 1 } else { 2 }], place)
            }
            Term::App(op, terms) => apply(*op, &self.values(terms, place)?),
            Term::Old(term) => self.value(term, &older(place)),
            Term::Let(bindings, body) => {
                let values =
                    bindings.iter().map(|(variable, term)| Ok((*variable, self.value(term, place)?)));
                self.value(body, &bind(place, values.collect::<Eval<Vec<_>>>()?))
            }
            Term::Forall(v, body) => Ok((!self.instances(*v, body, place)?.contains(&false)).into()),
            Term::Exists(v, body) => Ok(self.instances(*v, body, place)?.contains(&true).into()),
            Term::Match(subject, zero, variable, succ) => match self.value(subject, place)? {
                0 => self.value(zero, place),
                value => self.value(succ, &bind(place, [(*variable, value - 1)])),
            },
            Term::Defined(index, arguments) => {
                let Definition { parameters, body, .. } = &self.declarations.definitions[*index];
                let outside = Place { now: self.initial.clone(), saved: Vec::new() };
                self.value(
                    body,
                    &bind(&outside, parameters.iter().copied().zip(self.values(arguments, place)?)),
                )
            }
            Term::Operator(mode, program, post) if place.saved.is_empty() => {
                Ok(self.operator(*mode, program, post, &place.saving())?.into())
            }
            Term::Operator(mode, program, post) => Ok(self.operator(*mode, program, post, place)?.into()),
        }
    }

    pub(super) fn operator(&self, mode: Mode, program: &Statement, post: &Term, place: &Place) -> Eval<bool> {
        let outcome = self.run(program, place)?;
        let ends = outcome.ends.iter().map(|end| self.holds(post, &place.at(end)));
        let ends = ends.collect::<Eval<Vec<bool>>>()?;
        Ok(if mode == Mode::Dia {
            ends.contains(&true)
        } else {
            outcome.is_safe(mode) && !ends.contains(&false)
        })
    }
}
