//! The report as it is stored in JSON. Fields may be added, but those of version 1 keep their meaning.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::program::{CheckKind, Origin, RefinementPart};
use crate::syntax::{Position, Span};
use crate::verify::{Status, Verdict};

pub const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    pub version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    pub files: Vec<File>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shard {
    /// From 1 to `count`.
    pub index: usize,
    pub count: usize,
    /// How many goals all shards have together.
    pub goals: usize,
    /// Of the files and of the options that decide which goals there are and what they mean.
    pub digest: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct File {
    pub path: String,
    /// Its position among the files of the run.
    #[serde(default)]
    pub index: usize,
    pub verdict: FileVerdict,
    pub goals: Vec<Goal>,
    #[serde(default)]
    pub errors: Vec<Message>,
    #[serde(default)]
    pub warnings: Vec<Message>,
    /// The lines that the report quotes, by their numbers.
    #[serde(default)]
    pub lines: BTreeMap<u32, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FileVerdict {
    /// The file could not be read as goals.
    Error,
    #[serde(untagged)]
    Worst(Verdict),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Message {
    pub cause: Cause,
    pub message: String,
    pub place: Option<Place>,
    pub hint: Option<String>,
    pub related: Vec<(Place, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Cause {
    Input,
    Solver,
}

/// Lines and columns count from 1, in characters. The end is just behind the text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub line: u32,
    #[serde(default)]
    pub column: u32,
    #[serde(default)]
    pub end_line: u32,
    #[serde(default)]
    pub end_column: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Goal {
    pub name: String,
    /// Its position among the goals of the file. A contract that was proved on demand has none.
    #[serde(default)]
    pub index: Option<usize>,
    #[serde(default)]
    pub subject: Subject,
    #[serde(flatten)]
    pub place: Place,
    pub verdict: Verdict,
    #[serde(default)]
    pub seconds: f64,
    #[serde(default)]
    pub timed_out: bool,
    pub obligations: Vec<Obligation>,
    pub counterexample: Option<Counterexample>,
    /// For other checks than the first one breaks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub further_counterexamples: Vec<Counterexample>,
    #[serde(default)]
    pub inferred: Vec<Inferred>,
    #[serde(default)]
    pub contracts: Vec<Contract>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Subject {
    /// A claim that has no name of its own.
    #[default]
    Claim,
    NamedClaim,
    Procedure,
    CheckSat,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Obligation {
    #[serde(with = "KindName")]
    pub kind: CheckKind,
    #[serde(flatten)]
    pub place: Place,
    pub status: Status,
    #[serde(with = "OriginName", default = "written")]
    pub origin: Origin,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<Part>,
    /// The conjunct that is due, if it stands elsewhere.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub conjunct: Option<Place>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Explanation>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "CheckKind", rename_all = "kebab-case")]
enum KindName {
    Assertion,
    Postcondition,
    CallPrecondition,
    Choice,
    LoopPreconditionEntry,
    LoopPreconditionStep,
    LoopPostconditionExit,
    LoopPostconditionStep,
    Termination,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Origin", rename_all = "lowercase")]
enum OriginName {
    Written,
    Derived,
    Guessed,
    Inferred,
}

/// The part of a refinement that an obligation is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Part {
    Precondition,
    Outputs,
    Relation,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Explanation {
    pub suspects: Vec<Suspect>,
    pub states: Vec<State>,
    pub guessed_measure: Option<Vec<String>>,
    /// Whether a term or an axiom holds a loop or a call that is known only by its contract.
    pub approximate: bool,
}

/// A contract that may be too weak.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Suspect {
    /// `None` for a loop.
    pub procedure: Option<String>,
    #[serde(flatten)]
    pub place: Place,
    pub contract: Provenance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Provenance {
    Written,
    Derived,
    Missing,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct State {
    pub time: Time,
    pub values: Vec<Binding>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Time {
    Start,
    Iteration,
    Check,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Binding {
    pub name: String,
    pub value: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Counterexample {
    pub inputs: Vec<Binding>,
    pub steps: Vec<Step>,
    pub failures: Vec<Failure>,
    /// Outermost first.
    pub stack: Vec<Frame>,
    pub state: Vec<Binding>,
    /// Why the run never ends, if that is the failure.
    pub endless: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    #[serde(flatten)]
    pub place: Place,
    /// How many calls it is in.
    pub depth: usize,
    #[serde(flatten)]
    pub event: Event,
    pub values: Vec<Binding>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum Event {
    Assign,
    Choose,
    Branch { taken: bool },
    Iterate { iteration: u64 },
    LeaveLoop { iterations: u64 },
    Leap { iterations: u64 },
    Call { procedure: String },
    Return { procedure: String },
    Omitted { steps: u64 },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    #[serde(with = "KindName")]
    pub kind: CheckKind,
    #[serde(flatten)]
    pub place: Place,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<Part>,
    /// The values of the quantified variables for which the conjunct is false.
    pub witnesses: Vec<Binding>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Frame {
    pub procedure: String,
    /// Of the call.
    #[serde(flatten)]
    pub place: Place,
}

/// What was added to one loop or procedure.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Inferred {
    /// `None` for a loop.
    pub procedure: Option<String>,
    #[serde(flatten)]
    pub place: Place,
    pub preconditions: Vec<String>,
    pub postconditions: Vec<String>,
    pub measure: Vec<String>,
    /// Commands that define the functions which these terms introduce.
    #[serde(default)]
    pub definitions: Vec<String>,
}

/// A contract that a goal leans on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Contract {
    pub procedure: String,
    #[serde(flatten)]
    pub place: Place,
    /// Whether the procedure must also end.
    pub total: bool,
    pub status: Standing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    /// The procedure has no body.
    Trusted,
    #[serde(untagged)]
    Attempted(Verdict),
}

fn written() -> Origin {
    Origin::Written
}

impl Report {
    pub fn new(shard: Option<Shard>, files: Vec<File>) -> Report {
        Report { version: VERSION, shard, files }
    }

    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.files.iter().flat_map(|file| &file.goals)
    }

    pub fn is_verified(&self) -> bool {
        let is_verified = |file: &File| file.verdict == FileVerdict::Worst(Verdict::Verified);
        self.files.iter().all(is_verified) && self.goals().all(|goal| goal.verdict == Verdict::Verified)
    }

    pub fn has_error(&self, cause: Cause) -> bool {
        self.files.iter().flat_map(|file| &file.errors).any(|error| error.cause == cause)
    }
}

impl File {
    /// Puts the goals and messages in order without repeats, and sets the verdict.
    pub fn settle(&mut self) {
        let on_demand = |goal: &Goal| goal.index.is_none().then(|| (goal.place, goal.name.clone()));
        self.goals.sort_by_key(|goal| (on_demand(goal), goal.index, std::cmp::Reverse(goal.verdict)));
        self.goals.dedup_by(|one, other| one.index.is_none() && on_demand(one) == on_demand(other));
        for messages in [&mut self.errors, &mut self.warnings] {
            messages.sort_by(|one, other| (one.place, &one.message).cmp(&(other.place, &other.message)));
            messages.dedup();
        }
        let worst = self.goals.iter().map(|goal| goal.verdict).max();
        let is_bad = self.errors.iter().any(|error| error.cause == Cause::Input);
        self.verdict = worst.filter(|_| !is_bad).map_or(FileVerdict::Error, FileVerdict::Worst);
    }
}

impl Goal {
    pub fn counterexamples(&self) -> impl Iterator<Item = &Counterexample> {
        self.counterexample.iter().chain(&self.further_counterexamples)
    }
}

impl From<Span> for Place {
    fn from(Span { start, end, .. }: Span) -> Place {
        Place { line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    }
}

impl From<Place> for Span {
    fn from(place: Place) -> Span {
        let start = Position { line: place.line, column: place.column.max(1) };
        Span {
            start,
            end: start.max(Position { line: place.end_line, column: place.end_column }),
            ..Span::default()
        }
    }
}

impl From<RefinementPart> for Part {
    fn from(part: RefinementPart) -> Part {
        match part {
            RefinementPart::Precondition => Part::Precondition,
            RefinementPart::Outputs => Part::Outputs,
            RefinementPart::Relation => Part::Relation,
        }
    }
}
