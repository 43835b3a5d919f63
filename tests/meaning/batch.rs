//! Many cases in one script, and what the answers to it must be.

use std::fmt;
use std::ops::Range;

use crate::common::{Run, cuvee};
use crate::generate::{Case, Family, Query, case};
use crate::language::Mode;
use crate::print::{Naming, PREAMBLE, Printer};

const BATCH: u64 = 50;

/// Bounds Z3's work on a query by a count of steps, so that answers do not depend on the machine's load.
pub const EFFORT: &str = "(set-option :rlimit 200000)\n";

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// The seeds to try: `MEANING_COUNT` of them, or `usual`, from `MEANING_SEED` on.
pub fn seeds(usual: u64) -> Range<u64> {
    let first = setting("MEANING_SEED").unwrap_or(0);
    first..first + setting("MEANING_COUNT").unwrap_or(usual)
}

pub struct Batch {
    pub cases: Vec<Case>,
    is_partial: bool,
}

/// The cases of these seeds, of which every fifth batch is for `--partial`.
pub fn batches(family: Family, seeds: Range<u64>) -> impl Iterator<Item = Batch> {
    (seeds.start / BATCH..seeds.end.div_ceil(BATCH)).map(move |number| {
        let is_partial = number % 5 == 1;
        let total = if is_partial { Mode::Box } else { Mode::Wp };
        let seeds = (number * BATCH).max(seeds.start)..((number + 1) * BATCH).min(seeds.end);
        Batch { cases: seeds.map(|seed| case(family, total, seed)).collect(), is_partial }
    })
}

/// The commands that ask `queries` of a case and leave nothing behind.
pub fn case_text<'a>(case: &Case, queries: impl IntoIterator<Item = &'a Query>, naming: Naming) -> String {
    let printer = Printer { declarations: &case.declarations, naming };
    let mut text = format!("; {:?}, seed {}\n(push 1)\n{}", case.family, case.seed, printer.declarations());
    for commands in queries.into_iter().flat_map(|query| &query.checks) {
        text += "(push 1)\n";
        text.extend(commands.iter().map(|command| printer.command(command)));
        text += "(check-sat)\n(pop 1)\n";
    }
    text + "(pop 1)\n"
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Unsat,
    Unknown,
    Sat,
}

impl Batch {
    pub fn flags(&self) -> &'static [&'static str] {
        if self.is_partial { &["--partial"] } else { &[] }
    }

    pub fn script(&self, naming: Naming) -> String {
        let cases = self.cases.iter().map(|case| case_text(case, &case.queries, naming));
        [PREAMBLE.to_owned()].into_iter().chain(cases).collect()
    }

    pub fn translate(&self, script: &str) -> String {
        let run = cuvee(self.flags(), script);
        assert_eq!(run.status, 0, "the translation fails:\n{}", errors(&run));
        run.stdout
    }

    pub fn solve(&self, script: &str) -> Run {
        cuvee([self.flags(), &["-z3"]].concat(), format!("{EFFORT}{script}"))
    }

    /// Fails with a script that shows the fault by itself.
    pub fn fail(&self, case: &Case, query: &Query, fault: &str) -> ! {
        let (flags, text) = (self.flags(), case_text(case, [query], Naming::Shadowing));
        let truth = if query.is_valid { "unsat" } else { "sat" };
        panic!("{fault}\nThe truth is {truth}, with flags {flags:?}, for\n{PREAMBLE}{text}");
    }

    /// Checks the answers of a run against the truth.
    pub fn judge(&self, run: &Run, tally: &mut Tally) -> Vec<Answer> {
        let (mut lines, mut answers) = (run.answers().into_iter(), Vec::new());
        for case in &self.cases {
            for query in &case.queries {
                let own: Vec<&str> = lines.by_ref().take(query.checks.len()).collect();
                let answer = match () {
                    () if own.len() < query.checks.len() => self.fail(case, query, &errors(run)),
                    () if own.contains(&"sat") => Answer::Sat,
                    () if own.contains(&"unknown") => Answer::Unknown,
                    () => Answer::Unsat,
                };
                match (answer, query.is_valid) {
                    (Answer::Unsat, false) => self.fail(case, query, "A false claim is proved."),
                    (Answer::Sat, true) if query.is_decided => self.fail(case, query, "A proof is missed."),
                    _ => tally.count(answer, query),
                }
                answers.push(answer);
            }
            tally.programs += 1;
        }
        assert_eq!((run.status, lines.next()), (0, None), "{}", errors(run));
        answers
    }
}

/// What a run printed, from its first error on.
pub fn errors(run: &Run) -> String {
    let start = run.stderr.find("error").or(run.stderr.find("panicked")).unwrap_or(run.stderr.len());
    let replies: Vec<&str> = run.stdout.lines().filter(|line| line.contains("(error")).collect();
    format!("Exit status {}.\n{}\n{}", run.status, &run.stderr[start..], replies.join("\n"))
}

#[derive(Default)]
pub struct Tally {
    pub programs: usize,
    pub proved: usize,
    /// False claims that get `sat`.
    pub rejected: usize,
    /// True claims that get `sat`, since their annotations are too weak.
    pub missed: usize,
    pub unknown: usize,
}

impl Tally {
    fn count(&mut self, answer: Answer, query: &Query) {
        *match answer {
            Answer::Unsat => &mut self.proved,
            Answer::Sat if query.is_valid => &mut self.missed,
            Answer::Sat => &mut self.rejected,
            Answer::Unknown => &mut self.unknown,
        } += 1;
    }

    /// Requires so many proofs and rejections, and allows so many `unknown`s, for every 100 programs.
    pub fn require(&self, proved: usize, rejected: usize, unknown: usize) {
        let share = |percent| percent * self.programs / 100;
        let is_enough = self.proved >= share(proved) && self.rejected >= share(rejected);
        assert!(is_enough && self.unknown <= share(unknown), "too little is settled: {self}");
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Tally { programs, proved, rejected, missed, unknown } = self;
        write!(f, "{programs} programs, {proved} true claims proved, {rejected} false claims rejected, ")?;
        write!(f, "{missed} true claims not proved, {unknown} unknown")
    }
}
