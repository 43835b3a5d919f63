//! Sort-checked applications, as written: the only change is `Int` to `Real` where a `Real` is due.

use num_traits::Signed;

use super::term::Arguments;
use super::theory::{Rule, Slot};
use super::{Fun, Indices, Kind, Op, Sort, SortKind, Term, Terms};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortError {
    /// The number of arguments that is due, in words.
    Arity(String),
    /// What is due at a position, in words.
    Argument(usize, String),
    Other(&'static str),
}

type Checked<T> = Result<T, SortError>;

fn count(arguments: &[Term], due: usize) -> Checked<()> {
    if arguments.len() == due { Ok(()) } else { Err(SortError::Arity(due.to_string())) }
}

fn wrong<T>(position: usize, due: &str) -> Checked<T> {
    Err(SortError::Argument(position, due.to_owned()))
}

impl Terms {
    /// `term` as a term of sort `due`, if it is one or converts to one.
    pub fn coerce(&self, term: Term, due: Sort) -> Option<Term> {
        match (self.sort(term), due) {
            (sort, _) if sort == due => Some(term),
            (Sort::UNKNOWN, _) | (_, Sort::UNKNOWN) => Some(term),
            (Sort::INT, Sort::REAL) => Some(self.as_real(term)),
            (sort, _) => (self.is_set_as_array(sort, due) || self.is_set_as_array(due, sort)).then_some(term),
        }
    }

    /// For Z3, `(Set T)` is another name of `(Array T Bool)`.
    fn is_set_as_array(&self, set: Sort, array: Sort) -> bool {
        matches!((self.sort_kind(set), self.sort_kind(array)),
            (SortKind::Theory(name, element), SortKind::Array(index, Sort::BOOL)) if &**name == "Set" && element[..] == [*index])
    }

    fn as_real(&self, term: Term) -> Term {
        let real = |op, argument| self.node(Kind::Op(op, [0; 2]), &[argument], Sort::REAL);
        let Some(value) = self.as_int(term) else { return real(Op::ToReal, term) };
        let magnitude = self.decimal(&format!("{}.0", value.magnitude()));
        if value.is_negative() { real(Op::Neg, magnitude) } else { magnitude }
    }

    fn fit(&self, arguments: &mut [Term], position: usize, due: Sort) -> Checked<()> {
        match self.coerce(arguments[position], due) {
            Some(term) => arguments[position] = term,
            None => return wrong(position, &self.sort_text(due)),
        }
        Ok(())
    }

    pub fn try_apply(&self, op: Op, indices: Indices, arguments: &[Term]) -> Checked<Term> {
        let mut arguments = Arguments::from_slice(arguments);
        let sort = match op.rule() {
            Rule::Fixed(slots, result) => {
                count(&arguments, slots.len())?;
                self.check_slots(&mut arguments, |position| slots[position], result)?
            }
            Rule::Many(..) if arguments.len() < 2 => return Err(SortError::Arity("2 or more".into())),
            Rule::Many(slot, result) => self.check_slots(&mut arguments, |_| slot, result)?,
            Rule::Special if arguments.iter().any(|&argument| self.sort(argument) == Sort::UNKNOWN) => {
                self.check_special(op, indices, &mut arguments).unwrap_or(Sort::UNKNOWN)
            }
            Rule::Special => self.check_special(op, indices, &mut arguments)?,
        };
        Ok(self.node(Kind::Op(op, indices), &arguments, sort))
    }

    fn check_slots(
        &self,
        arguments: &mut [Term],
        slot: impl Fn(usize) -> Slot,
        result: Slot,
    ) -> Checked<Sort> {
        let mut shared = Sort::UNKNOWN;
        for (position, &argument) in arguments.iter().enumerate() {
            let sort = self.sort(argument);
            if self.shares(slot(position), sort).or_else(|due| wrong(position, due))?
                && (shared == Sort::UNKNOWN || (shared, sort) == (Sort::INT, Sort::REAL))
            {
                shared = sort;
            }
        }
        for position in 0..arguments.len() {
            self.fit(arguments, position, self.slot_sort(slot(position), shared))?;
        }
        // Z3 makes a Real of an Int beside one, and an argument of unknown sort may be one.
        if shared == Sort::INT && arguments.iter().any(|&argument| self.sort(argument) == Sort::UNKNOWN) {
            shared = Sort::UNKNOWN;
        }
        Ok(self.slot_sort(result, shared))
    }

    /// Whether `sort` in this slot tells the application's shared sort; if it cannot stand there, what can.
    fn shares(&self, slot: Slot, sort: Sort) -> Result<bool, &'static str> {
        let is_theory = |names: &[&str]| matches!(self.sort_kind(sort), SortKind::Theory(name, _) if names.contains(&&**name));
        let (fits, due) = match slot {
            _ if sort == Sort::UNKNOWN => return Ok(false),
            Slot::Any => (true, ""),
            Slot::Number => (sort == Sort::INT || sort == Sort::REAL, "Int or Real"),
            Slot::Bits => (matches!(self.sort_kind(sort), SortKind::BitVec(_)), "a bit-vector"),
            Slot::Float => {
                (matches!(self.sort_kind(sort), SortKind::Float { .. }), "a floating-point number")
            }
            Slot::Seq => (is_theory(&["String", "Seq"]), "a string or a sequence"),
            Slot::Set => (is_theory(&["Set", "Bag", "FiniteSet"]), "a set"),
            _ => return Ok(false),
        };
        if fits { Ok(true) } else { Err(due) }
    }

    fn slot_sort(&self, slot: Slot, shared: Sort) -> Sort {
        match slot {
            Slot::Bool => Sort::BOOL,
            Slot::Int => Sort::INT,
            Slot::Real => Sort::REAL,
            Slot::Str => Sort::STRING,
            Slot::Re => Sort::REGLAN,
            Slot::Mode => Sort::ROUNDING_MODE,
            Slot::Element => self.sort_kind(shared).arguments().first().copied().unwrap_or(Sort::UNKNOWN),
            Slot::Any | Slot::Number | Slot::Bits | Slot::Float | Slot::Seq | Slot::Set => shared,
        }
    }

    fn check_special(&self, op: Op, indices: Indices, arguments: &mut [Term]) -> Checked<Sort> {
        match op {
            Op::Select | Op::Store => self.check_array_access(op, arguments),
            Op::ConstArray => Err(SortError::Other("write a constant array as `((as const SORT) VALUE)`")),
            Op::SeqUnit => {
                count(arguments, 1)?;
                match self.sort(arguments[0]) {
                    Sort::UNKNOWN => Ok(Sort::UNKNOWN),
                    element => Ok(self.make_sort(SortKind::Theory("Seq".into(), vec![element]))),
                }
            }
            Op::Fp | Op::ToFp | Op::ToFpUnsigned => self.check_float(op, indices, arguments),
            Op::PlusInfinity | Op::MinusInfinity | Op::PlusZero | Op::MinusZero | Op::NotANumber => {
                count(arguments, 0)?;
                self.float_sort(indices)
            }
            _ => self.bit_vector_sort(self.check_width(op, indices, arguments)?),
        }
    }

    /// Z3 also has arrays of several indices, and reads `(Set T)` as `(Array T Bool)`.
    fn check_array_access(&self, op: Op, arguments: &mut [Term]) -> Checked<Sort> {
        let Some(&array) = arguments.first() else { return Err(SortError::Arity("2 or more".into())) };
        let parts: smallvec::SmallVec<[Sort; 4]> = match self.sort_kind(self.sort(array)) {
            SortKind::Array(index, element) => [*index, *element].into_iter().collect(),
            SortKind::Theory(name, parts) if &**name == "Array" => parts.as_slice().into(),
            SortKind::Theory(name, parts) if &**name == "Set" => [parts[0], Sort::BOOL].into_iter().collect(),
            _ => return wrong(0, "an array"),
        };
        count(arguments, parts.len() + usize::from(op == Op::Store))?;
        for position in 1..arguments.len() {
            self.fit(arguments, position, parts[position - 1])?;
        }
        Ok(if op == Op::Store { self.sort(array) } else { parts[parts.len() - 1] })
    }

    fn width(&self, arguments: &[Term], position: usize) -> Checked<u64> {
        match self.sort_kind(self.sort(arguments[position])) {
            SortKind::BitVec(width) => Ok(u64::from(*width)),
            _ => wrong(position, "a bit-vector"),
        }
    }

    /// The width of the result of an operator that makes a bit-vector.
    fn check_width(&self, op: Op, indices: Indices, arguments: &mut [Term]) -> Checked<u64> {
        let [first, second] = indices.map(u64::from);
        let mut fixed = |slots: &[Slot], width| {
            count(arguments, slots.len())?;
            self.check_slots(arguments, |position| slots[position], Slot::Bool).map(|_| width)
        };
        match op {
            Op::BvComp => fixed(&[Slot::Bits, Slot::Bits], 1),
            Op::IntToBv => fixed(&[Slot::Int], first),
            Op::FpToUbv | Op::FpToSbv => fixed(&[Slot::Mode, Slot::Float], first),
            Op::Concat if arguments.len() < 2 => Err(SortError::Arity("2 or more".into())),
            Op::Concat => (0..arguments.len()).map(|position| self.width(arguments, position)).sum(),
            _ => {
                count(arguments, 1)?;
                let width = self.width(arguments, 0)?;
                match op {
                    Op::Extract if second <= first && first < width => Ok(first - second + 1),
                    Op::Extract => {
                        Err(SortError::Other("`(_ extract i j)` needs j <= i < the argument's width"))
                    }
                    Op::Repeat => Ok(width * first),
                    _ => Ok(width + first),
                }
            }
        }
    }

    fn check_float(&self, op: Op, indices: Indices, arguments: &mut [Term]) -> Checked<Sort> {
        match (op, arguments.len()) {
            (Op::Fp, 3) => {
                self.fit(arguments, 0, self.make_sort(SortKind::BitVec(1)))?;
                let (exponent, stored) = (self.width(arguments, 1)?, self.width(arguments, 2)?);
                return self.float_sort([exponent as u32, (stored as u32).saturating_add(1)]);
            }
            (Op::Fp, _) => count(arguments, 3)?,
            (Op::ToFp, 1) => {
                let bits = self.bit_vector_sort(u64::from(indices[0]) + u64::from(indices[1]))?;
                self.fit(arguments, 0, bits)?;
            }
            _ => {
                count(arguments, 2)?;
                self.fit(arguments, 0, Sort::ROUNDING_MODE)?;
                match (op, self.sort_kind(self.sort(arguments[1]))) {
                    (_, SortKind::BitVec(_)) | (Op::ToFp, SortKind::Float { .. }) => {}
                    (Op::ToFp, _) => self.fit(arguments, 1, Sort::REAL)?,
                    _ => return wrong(1, "a bit-vector"),
                }
            }
        }
        self.float_sort(indices)
    }

    pub fn bit_vector_sort(&self, width: u64) -> Checked<Sort> {
        const WIDEST: u64 = 1 << 24;
        if width == 0 || width > WIDEST {
            return Err(SortError::Other("the width of a bit-vector must be from 1 to 16777216"));
        }
        Ok(self.make_sort(SortKind::BitVec(width as u32)))
    }

    pub fn float_sort(&self, [exponent, significand]: Indices) -> Checked<Sort> {
        if exponent < 2 || significand < 2 {
            return Err(SortError::Other("exponent and significand each need 2 bits or more"));
        }
        Ok(self.make_sort(SortKind::Float { exponent, significand }))
    }

    /// `((as const sort) element)`.
    pub fn const_array(&self, sort: Sort, element: Term) -> Checked<Term> {
        let due = match self.sort_kind(sort) {
            SortKind::Array(_, due) => *due,
            SortKind::Theory(name, parts) if &**name == "Array" => parts[parts.len() - 1],
            SortKind::Theory(name, _) if &**name == "Set" => Sort::BOOL,
            _ => return Err(SortError::Other("`const` needs an array sort")),
        };
        let mut arguments = [element];
        self.fit(&mut arguments, 0, due)?;
        Ok(self.node(Kind::Op(Op::ConstArray, [0; 2]), &arguments, sort))
    }

    /// Applies `fun`. A constructor whose arguments leave its sort open needs that as `result`.
    pub fn try_call(&self, fun: Fun, arguments: &[Term], result: Option<Sort>) -> Checked<Term> {
        let function = self.function(fun);
        count(arguments, function.parameters.len())?;
        let mut arguments = Arguments::from_slice(arguments);
        let instance = self.instance(fun, &arguments, result)?;
        for (position, &parameter) in function.parameters.iter().enumerate() {
            self.fit(&mut arguments, position, self.instantiate(parameter, &instance))?;
        }
        Ok(self.node(Kind::Fun(fun), &arguments, self.instantiate(function.result, &instance)))
    }

    /// The sorts that the parameters of `fun`'s datatype stand for in this application.
    fn instance(&self, fun: Fun, arguments: &[Term], result: Option<Sort>) -> Checked<Vec<Sort>> {
        let function = self.function(fun);
        let Some(datatype) = function.datatype() else { return Ok(Vec::new()) };
        let mut found = vec![None; self.sort_arity(datatype)];
        if let Some(result) = result {
            self.bind_parameters(function.result, result, &mut found);
        }
        for (&parameter, &argument) in function.parameters.iter().zip(arguments) {
            self.bind_parameters(parameter, self.sort(argument), &mut found);
        }
        match (found.into_iter().collect(), function.kind) {
            (Some(instance), _) => Ok(instance),
            (None, super::FunKind::Constructor { .. }) => Err(SortError::Other(
                "its arguments do not tell this constructor's sort; write `(as NAME SORT)`",
            )),
            (None, _) => wrong(0, &format!("a {}", self.sort_name(datatype))),
        }
    }
}
