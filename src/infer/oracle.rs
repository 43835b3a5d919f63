//! Asks the solver the many small questions of inference, none of which may take long.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::tidy::conjuncts;
use super::unfold::{Functions, Unfolder};
use crate::execute::Problem;
use crate::logic::{Kind, Op, SortKind, Term, Terms};
use crate::solver::{Answer, Deadline, Mode, Reason, Session, SolverError};

const HARMLESS_BOUNDS: usize = 10;

pub type Asked<T> = Result<T, SolverError>;

/// What decides how a formula is best put to a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Difficulty {
    Linear,
    /// With bit-vectors or floating point.
    Bits,
    Nonlinear,
    /// With a recursive function, where a solver may look for a model for ever.
    Recursive,
    Quantified,
}

pub enum Example {
    None,
    /// The values asked for. Under quantifiers they may come from a model that the solver only suspects.
    Found(Vec<Option<Term>>),
    Unknown,
}

pub struct Oracle<'a> {
    terms: &'a Terms,
    session: Session<'a>,
    /// Instantiates quantifiers by their patterns only, and so gives up quickly.
    matcher: Session<'a>,
    axioms: Difficulty,
    unsatisfiable: FxHashSet<Term>,
    unfolder: Unfolder,
    /// The ways to ask about products. The one that last succeeded comes first.
    nonlinear: [Attempt; 2],
    /// How long one hard question may take.
    pub patience: Duration,
    /// How many questions ran out of time, and might be answered with more.
    pub timeouts: usize,
}

impl Difficulty {
    /// Whether solvers decide such formulas readily.
    pub fn is_easy(self) -> bool {
        self <= Difficulty::Bits
    }

    fn attempts(self) -> &'static [Attempt] {
        match self {
            Difficulty::Linear => &[Attempt::As(Mode::Incremental)],
            Difficulty::Bits => &[Attempt::As(Mode::OneShot)],
            Difficulty::Nonlinear => &[Attempt::As(Mode::Polynomial), Attempt::As(Mode::Incremental)],
            Difficulty::Recursive => &[Attempt::As(Mode::OneShot)],
            Difficulty::Quantified => &[Attempt::Matching, Attempt::As(Mode::OneShot)],
        }
    }

    pub fn of(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Difficulty {
        let is_numeral = |part: &&Term| terms.args(**part).is_empty() && terms.as_var(**part).is_none();
        let own = |term| match (terms.kind(term), terms.args(term)) {
            (Kind::Bind(_), _) => Difficulty::Quantified,
            (Kind::Op(Op::Mul, _), parts) if parts.iter().filter(is_numeral).count() + 1 < parts.len() => {
                Difficulty::Nonlinear
            }
            (Kind::Op(Op::Div | Op::Mod | Op::Divide, _), [.., divisor]) if !is_numeral(&divisor) => {
                Difficulty::Nonlinear
            }
            (Kind::Fun(fun), _)
                if terms.function(*fun).definition().is_some_and(|one| !one.group.is_empty()) =>
            {
                Difficulty::Recursive
            }
            _ if matches!(
                terms.sort_kind(terms.sort(term)),
                SortKind::BitVec(_) | SortKind::Float { .. }
            ) =>
            {
                Difficulty::Bits
            }
            _ => Difficulty::Linear,
        };
        terms.subterms_with_definitions(roots).map(own).max().unwrap_or(Difficulty::Linear)
    }
}

impl<'a> Oracle<'a> {
    pub fn new(problem: &Problem<'a>) -> Self {
        let session = || {
            let mut session = problem.pool.session(problem.terms, problem.solver, Mode::Incremental);
            session.enable_cores();
            problem.axioms.iter().for_each(|&axiom| session.assert(axiom));
            session
        };
        let mut matcher = session();
        matcher.set_option(":smt.mbqi", "false");
        Oracle {
            terms: problem.terms,
            session: session(),
            matcher,
            axioms: Difficulty::of(problem.terms, problem.axioms.iter().copied()),
            unsatisfiable: FxHashSet::default(),
            unfolder: Unfolder::default(),
            nonlinear: [Attempt::As(Mode::Polynomial), Attempt::As(Mode::Incremental)],
            patience: Duration::from_millis(150),
            timeouts: 0,
        }
    }

    pub fn satisfiable(&mut self, formula: Term, deadline: &Deadline) -> Asked<Answer> {
        let difficulty = self.difficulty(formula);

        if self.refutes_weaker(formula, difficulty, deadline)? {
            return Ok(Answer::Unsat);
        }
        Ok(self.ask(formula, difficulty, difficulty.attempts(), &[], deadline)?.0)
    }

    pub fn refutes(&mut self, formula: Term, deadline: &Deadline) -> Asked<bool> {
        Ok(self.satisfiable(formula, deadline)? == Answer::Unsat)
    }

    /// Like `refutes`, for a question that is as likely to be open: quantifiers are only matched.
    pub fn refutes_readily(&mut self, formula: Term, deadline: &Deadline) -> Asked<bool> {
        match self.difficulty(formula) {
            Difficulty::Quantified => {
                let limit = deadline.within(self.patience / 3);
                Ok(self.ask(formula, Difficulty::Quantified, &[Attempt::Matching], &[], &limit)?.0
                    == Answer::Unsat)
            }
            _ => self.refutes(formula, deadline),
        }
    }

    /// The values of `probes` in a model of `formula`.
    pub fn example(&mut self, formula: Term, probes: &[Term], deadline: &Deadline) -> Asked<Example> {
        let difficulty = self.difficulty(formula);
        if difficulty == Difficulty::Recursive && self.axioms < difficulty {
            let (weaker, probes) = self.unfolder.unfold(self.terms, Functions::All, formula, probes);
            if weaker != formula {
                return self.example(weaker, &probes, deadline);
            }
        }
        if self.refutes_weaker(formula, difficulty, deadline)? {
            return Ok(Example::None);
        }
        let attempts =
            if difficulty == Difficulty::Quantified { &[Attempt::Matching] } else { difficulty.attempts() };
        Ok(match self.ask(formula, difficulty, attempts, probes, deadline)? {
            (Answer::Unsat, _) => Example::None,
            (_, Some(values)) => Example::Found(values),
            (_, None) => Example::Unknown,
        })
    }

    /// Which of the Boolean `switches` must be on for `formula` to be unsatisfiable, if all of them suffice.
    pub fn core(
        &mut self,
        formula: Term,
        switches: &[Term],
        deadline: &Deadline,
    ) -> Asked<Option<Vec<usize>>> {
        let difficulty = self.difficulty(formula);
        let limit = self.limit(difficulty, deadline);
        let session =
            if difficulty == Difficulty::Quantified { &mut self.matcher } else { &mut self.session };
        session.push();
        session.assert(self.unfolder.unfold(self.terms, Functions::Sums, formula, &[]).0);
        let core = match session.check_assuming(switches, &limit) {
            Ok(Answer::Unsat) => session.unsat_core(deadline),
            other => other.map(|_| None),
        };
        session.pop();
        core
    }

    /// Tries a consequence of `formula` that is easier to refute. Inequalities distract Z3 from equations
    /// between polynomials, and it may unfold a recursive function without end.
    fn refutes_weaker(&mut self, formula: Term, difficulty: Difficulty, deadline: &Deadline) -> Asked<bool> {
        let terms = self.terms;
        let weaker = match difficulty {
            Difficulty::Nonlinear => {
                let is_bound = |&part: &Term| {
                    matches!(terms.as_op(part), Some((Op::Le | Op::Lt | Op::Ge | Op::Gt, _)))
                        && !terms.is_hard(part)
                };
                let (bounds, rest): (Vec<Term>, Vec<Term>) =
                    conjuncts(terms, formula).into_iter().partition(is_bound);
                if bounds.len() <= HARMLESS_BOUNDS {
                    return Ok(false);
                }
                terms.and(rest)
            }
            Difficulty::Recursive => self.unfolder.unfold(terms, Functions::All, formula, &[]).0,
            _ => return Ok(false),
        };
        let (difficulty, timeouts) = (self.difficulty(weaker), self.timeouts);
        let answer = self
            .ask(weaker, difficulty, &difficulty.attempts()[..1], &[], &deadline.within(self.patience / 2))?
            .0;
        self.timeouts = timeouts;
        Ok(answer == Answer::Unsat)
    }

    pub fn difficulty(&self, formula: Term) -> Difficulty {
        self.axioms.max(Difficulty::of(self.terms, [formula]))
    }

    fn limit(&self, difficulty: Difficulty, deadline: &Deadline) -> Deadline {
        deadline.within(if difficulty.is_easy() { self.patience.saturating_mul(5) } else { self.patience })
    }

    fn ask(
        &mut self,
        formula: Term,
        difficulty: Difficulty,
        attempts: &[Attempt],
        probes: &[Term],
        deadline: &Deadline,
    ) -> Asked<(Answer, Option<Vec<Option<Term>>>)> {
        if formula == Term::FALSE || self.unsatisfiable.contains(&formula) {
            return Ok((Answer::Unsat, None));
        }
        let (asked, probes) = self.unfolder.unfold(self.terms, Functions::Sums, formula, probes);
        let mut last = (Answer::Unknown(Reason::Timeout), None);
        let attempts = if attempts.len() > 1 && difficulty == Difficulty::Nonlinear {
            &{ self.nonlinear }
        } else {
            attempts
        };
        for &attempt in attempts.iter().take_while(|_| !deadline.expired()) {
            let limit = self.limit(difficulty, deadline);
            let session = if attempt == Attempt::Matching { &mut self.matcher } else { &mut self.session };
            session.push();
            let result = attempt.make(session, asked, &probes, &limit, deadline);
            session.pop();
            last = result?;
            if matches!(last.0, Answer::Sat | Answer::Unsat) {
                if attempts == self.nonlinear && attempt != attempts[0] {
                    self.nonlinear.reverse();
                }
                break;
            }
        }
        match last.0 {
            Answer::Unsat => _ = self.unsatisfiable.insert(formula),
            Answer::Unknown(Reason::Timeout) => self.timeouts += 1,
            _ => {}
        }
        Ok(last)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Attempt {
    As(Mode),
    Matching,
}

impl Attempt {
    fn make(
        self,
        session: &mut Session,
        formula: Term,
        probes: &[Term],
        limit: &Deadline,
        deadline: &Deadline,
    ) -> Asked<(Answer, Option<Vec<Option<Term>>>)> {
        session.assert(formula);
        session.declare(probes.iter().copied());
        let answer = match self {
            Attempt::As(mode) => session.check_as(mode, limit)?,
            Attempt::Matching => session.check(limit)?,
        };
        let has_model =
            answer == Answer::Sat || self == Attempt::Matching && answer == Answer::Unknown(Reason::GaveUp);
        Ok((answer, has_model.then(|| session.values(probes, deadline)).transpose()?))
    }
}
