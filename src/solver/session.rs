//! Asking a solver about terms.

use bumpalo::Bump;
use indexmap::IndexMap;

use super::channel::Channel;
use super::model::{Interpretation, ModelReader, any_value};
use super::pool::Profile;
use super::{Answer, Deadline, Dialect, Mode, Pool, Solver, SolverError};
use crate::logic::{Emitter, Fun, Kind, Layout, Sort, Symbol, Term, Terms, Var, VarKind};
use crate::syntax::{Sexp, parse};

const CHECK_SAT: &str = "(check-sat)\n";

const POLYNOMIAL: &str = "(then simplify solve-eqs \
    (using-params simplify :som true :som_blowup 1000 :arith_lhs true) (using-params smt :arith.solver 2))";

/// A stack of assertions on one solver. Nothing is sent before a check, and a time-out or a failure
/// costs only that check: the next one starts another process and tells it the stack.
pub struct Session<'a> {
    terms: &'a Terms,
    channel: Channel<'a>,
    emitter: Emitter,
    mode: Mode,
    /// The constants that stand for assumptions, and how many there were at each `push`.
    literals: IndexMap<Term, Var>,
    literal_counts: Vec<usize>,
    last_check: String,
    last_assumed: Vec<Var>,
}

impl Pool {
    pub fn session<'a>(&'a self, terms: &'a Terms, solver: &Solver, mode: Mode) -> Session<'a> {
        Session {
            terms,
            channel: Channel::new(self, Profile::new(solver, mode)),
            emitter: Emitter::default(),
            mode,
            literals: IndexMap::new(),
            literal_counts: Vec::new(),
            last_check: String::new(),
            last_assumed: Vec::new(),
        }
    }
}

/// Building the stack.
impl Session<'_> {
    /// Asserts a plain term, and declares whatever it mentions.
    pub fn assert(&mut self, term: Term) {
        if self.mode != Mode::Horn {
            return self.emitter.assert(self.terms, term, Layout::Shared);
        }
        // A Horn problem has no constants, so shared parts stay inside their clause.
        let clause = self.emitter.term(self.terms, term, Layout::Shared);
        self.write_commands();
        self.channel.commands().extend(["(assert ", &clause, ")\n"]);
    }

    /// Declares what `terms` mention, so that the next model speaks of them too.
    pub fn declare(&mut self, terms: impl IntoIterator<Item = Term>) {
        for term in terms {
            self.emitter.term(self.terms, term, Layout::Shared);
        }
    }

    pub fn push(&mut self) {
        self.write_commands();
        self.channel.push();
        self.emitter.push();
        self.literal_counts.push(self.literals.len());
    }

    pub fn pop(&mut self) {
        self.write_commands();
        self.channel.pop();
        self.emitter.pop();
        self.literals.truncate(self.literal_counts.pop().unwrap_or_default());
    }

    /// Sets an option such as `:smt.mbqi` for the whole session. Processes are reused only between
    /// sessions with the same options, so vary them little, and set them before the first check.
    pub fn set_option(&mut self, name: &str, value: &str) {
        self.channel.set_option(name, value);
    }

    /// Makes `unsat_core` work.
    pub fn enable_cores(&mut self) {
        self.set_option(":produce-unsat-assumptions", "true");
    }

    /// Whether all so far could be written. The emitter remembers a failure, so the next check reports it.
    fn write_commands(&mut self) -> bool {
        self.emitter.drain_into(self.channel.commands()).is_ok()
    }

    fn literal(&mut self, assumption: Term) -> Var {
        if let Some(&known) = self.literals.get(&assumption) {
            return known;
        }
        let literal = self.terms.var("assumed", Sort::BOOL, VarKind::Fresh);
        self.assert(self.terms.implies(literal.term(), assumption));
        self.literals.insert(assumption, literal);
        literal
    }
}

/// Checking.
impl Session<'_> {
    pub fn check(&mut self, deadline: &Deadline) -> Result<Answer, SolverError> {
        self.check_as(self.mode, deadline)
    }

    /// Checks as a session of another `mode` would. Horn clauses need a session of their own.
    pub fn check_as(&mut self, mode: Mode, deadline: &Deadline) -> Result<Answer, SolverError> {
        match mode {
            Mode::OneShot => self.check_using("default", deadline),
            Mode::Polynomial => self.check_using(POLYNOMIAL, deadline),
            Mode::Incremental | Mode::Horn => self.run(CHECK_SAT.to_owned(), Vec::new(), deadline),
        }
    }

    /// Checks with a Z3 tactic that keeps satisfiability. Other solvers check in their usual way.
    pub fn check_using(&mut self, tactic: &str, deadline: &Deadline) -> Result<Answer, SolverError> {
        let command = match self.channel.solver().dialect() {
            Dialect::Z3 => format!("(check-sat-using {tactic})\n"),
            _ => CHECK_SAT.to_owned(),
        };
        self.run(command, Vec::new(), deadline)
    }

    /// Checks with any Boolean terms as further assertions, for this check only.
    pub fn check_assuming(&mut self, assumed: &[Term], deadline: &Deadline) -> Result<Answer, SolverError> {
        if assumed.is_empty() {
            return self.check(deadline);
        }
        let literals: Vec<Var> = assumed.iter().map(|&term| self.literal(term)).collect();
        let names = self.texts(literals.iter().map(|literal| literal.term()));
        self.run(format!("(check-sat-assuming ({names}))\n"), literals, deadline)
    }

    fn run(
        &mut self,
        command: String,
        assumed: Vec<Var>,
        deadline: &Deadline,
    ) -> Result<Answer, SolverError> {
        if !self.write_commands() {
            return Err(SolverError::Unwritable);
        }
        (self.last_check, self.last_assumed) = (command, assumed);
        self.channel.check(&self.last_check, deadline)
    }

    fn texts(&mut self, terms: impl IntoIterator<Item = Term>) -> String {
        let text = |term| self.emitter.term(self.terms, term, Layout::Shared);
        terms.into_iter().map(text).collect::<Vec<_>>().join(" ")
    }
}

/// Asking about the last check, before anything else is asserted, pushed or popped. Whatever the solver
/// does not give in time, or gives in a form that we cannot read, is `None`.
impl Session<'_> {
    /// After `unsat`: the positions of assumptions that suffice for it.
    pub fn unsat_core(&mut self, deadline: &Deadline) -> Result<Option<Vec<usize>>, SolverError> {
        if self.last_assumed.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let arena = Bump::new();
        let Some(names) = self.inquire("(get-unsat-assumptions)\n", &arena, deadline)? else {
            return Ok(None);
        };
        let core: Option<Vec<Symbol>> =
            names.iter().map(|name| self.emitter.lookup(name.symbol()?)).collect();
        let assumed = &self.last_assumed;
        Ok(core
            .map(|core| (0..assumed.len()).filter(|&at| core.contains(&Symbol::Var(assumed[at]))).collect()))
    }

    /// After `sat`: the values of quantifier-free terms, all from one model.
    ///
    /// Terms may mention what no assertion does. If that is a function, a datatype or a declared sort, the
    /// solver has to check again and may find another model than at the call before; `declare` avoids that.
    pub fn values(&mut self, terms: &[Term], deadline: &Deadline) -> Result<Vec<Option<Term>>, SolverError> {
        let askable: Vec<usize> = (0..terms.len()).filter(|&at| self.has_value(terms[at])).collect();
        let asked: Vec<Term> = askable.iter().map(|&at| terms[at]).collect();
        let mut values = vec![None; terms.len()];
        for (at, value) in askable.into_iter().zip(self.read_values(&asked, deadline)?) {
            values[at] = value;
        }
        Ok(values)
    }

    /// After `sat`: what the model makes of declared functions.
    pub fn definitions(
        &mut self,
        functions: &[Fun],
        deadline: &Deadline,
    ) -> Result<Vec<Option<Interpretation>>, SolverError> {
        let arena = Bump::new();
        let model = self.inquire("(get-model)\n", &arena, deadline)?.unwrap_or_default();
        let mut reader = ModelReader::new(self.terms, &self.emitter, model);
        let name = |&fun| self.emitter.name_of(Symbol::Fun(fun));
        Ok(functions.iter().map(|fun| reader.function(name(fun)?)).collect())
    }

    fn has_value(&self, term: Term) -> bool {
        let is_abstract = |part| matches!(self.terms.kind(part), Kind::Abstract(_));
        self.terms.is_plain(term)
            && !self.terms.has_binder(term)
            && !self.terms.subterms([term]).any(is_abstract)
    }

    fn read_values(&mut self, asked: &[Term], deadline: &Deadline) -> Result<Vec<Option<Term>>, SolverError> {
        let arena = Bump::new();
        let Some(command) = self.value_request(asked, deadline)? else { return Ok(Vec::new()) };
        let pairs = self.inquire(&command, &arena, deadline)?.filter(|pairs| pairs.len() == asked.len());
        let Some(pairs) = pairs else { return Ok(Vec::new()) };
        let read = |this: &Self, model| -> Vec<Option<Term>> {
            let mut reader = ModelReader::new(this.terms, &this.emitter, model);
            let value =
                |(pair, &term): (&Sexp<'_>, &Term)| reader.value(pair.list()?.get(1)?, this.terms.sort(term));
            pairs.iter().zip(asked).map(value).collect()
        };
        let values = read(self, &[]);
        if !values.contains(&None) {
            return Ok(values);
        }
        // A value may refer to a helper function, which only the whole model defines.
        let model = self.inquire("(get-model)\n", &arena, deadline)?.unwrap_or_default();
        Ok(read(self, model))
    }

    /// The `get-value` command for `asked`, once the solver has a model that can answer it.
    fn value_request(&mut self, asked: &[Term], deadline: &Deadline) -> Result<Option<String>, SolverError> {
        if asked.is_empty() || !self.write_commands() || !self.channel.is_current() {
            return Ok(None);
        }
        let terms = self.terms;
        let mut unconstrained = terms.free_vars(asked.iter().copied());
        unconstrained.retain(|&var| self.emitter.name_of(Symbol::Var(var)).is_none());
        let chosen = |var: &Var| Some((var.term(), any_value(terms, terms.var_sort(*var))?));
        let chosen: Vec<(Term, Term)> = unconstrained.iter().filter_map(chosen).collect();
        let closed =
            |&term| if chosen.is_empty() { term } else { terms.substitute(term, chosen.iter().copied()) };
        let mut texts = self.texts(asked.iter().map(closed));
        if !self.write_commands() || !self.channel.is_current() {
            texts = self.texts(asked.iter().copied());
            if self.run(self.last_check.clone(), self.last_assumed.clone(), deadline)? == Answer::Unsat {
                return Ok(None);
            }
        }
        Ok(Some(format!("(get-value ({texts}))\n")))
    }

    /// The items of the one list that the solver replies with.
    fn inquire<'s>(
        &mut self,
        command: &str,
        arena: &'s Bump,
        deadline: &Deadline,
    ) -> Result<Option<&'s [Sexp<'s>]>, SolverError> {
        self.write_commands();
        let reply = self.channel.inquire(command, deadline)?;
        Ok(match reply.and_then(|text| parse(&text, arena).ok()).as_deref() {
            Some([list]) => list.list(),
            _ => None,
        })
    }
}
