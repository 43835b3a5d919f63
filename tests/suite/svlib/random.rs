//! Random programs with jumps, against an interpreter that tries every run.
//!
//! `CUVEE_SVLIB_PROGRAMS=1000` makes the run longer.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use super::{answers, with_witness};
use crate::common::Scratch;

/// Bit `i` of a state is the value of `VARIABLES[i]`. Only annotations read the last.
const VARIABLES: [&str; 4] = ["a", "b", "g", "(at a mark)"];
const STATES: usize = 16;
const END: usize = usize::MAX;

/// Bit `s` says whether state `s` is in the set.
type Set = u16;
/// A statement that is about to run, and the state.
type Point = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Assume(Set),
    Assign(usize, Set),
    Havoc(usize),
    /// Of a procedure that negates `g` and gives its old value to `b`.
    Call,
    Sequence,
    Choice,
    If(Set),
    While(Set),
    Label,
    Goto(usize),
    Break(usize),
    Continue(usize),
    Return,
}

struct Node {
    kind: Kind,
    children: Vec<usize>,
    /// What runs when it has ended.
    next: usize,
    attributes: String,
}

struct Program {
    nodes: Vec<Node>,
    /// The statement with the tag `mark`.
    mark: usize,
}

fn holds(set: Set, state: usize) -> bool {
    set >> state & 1 == 1
}

fn formula(set: Set) -> String {
    fn split(table: &[bool]) -> String {
        let (low, high) = table.split_at(table.len() / 2);
        match table {
            [only] => only.to_string(),
            _ if low == high => split(low),
            _ => format!("(ite {} {} {})", VARIABLES[low.len().ilog2() as usize], split(high), split(low)),
        }
    }
    split(&Vec::from_iter((0..STATES).map(|state| holds(set, state))))
}

/// A condition that does not read the snapshot.
fn condition(rng: &mut Rng) -> Set {
    Set::from(rng.u8(..)) * 0x101
}

impl Program {
    fn random(rng: &mut Rng) -> Program {
        let mut program = Program { nodes: Vec::new(), mark: 0 };
        program.add(Kind::Sequence, 3, None, rng);
        program.link(0, END);
        let labels = program.all(|kind| kind == Kind::Label);
        for node in program.nodes.iter_mut().filter(|node| node.kind == Kind::Goto(END)) {
            node.kind = rng.choice(&labels).map_or(Kind::Return, |&label| Kind::Goto(label));
        }
        program.mark = rng.choice(program.all(|kind| !matches!(kind, Kind::While(_)))).unwrap();
        program.nodes[program.mark].attributes += " :tag mark";
        program
    }

    fn all(&self, test: impl Fn(Kind) -> bool) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&id| test(self.nodes[id].kind)).collect()
    }

    fn add(&mut self, kind: Kind, depth: usize, around: Option<usize>, rng: &mut Rng) -> usize {
        let id = self.nodes.len();
        self.nodes.push(Node { kind, children: Vec::new(), next: END, attributes: format!(" :tag t{id}") });
        let (count, around) = match kind {
            Kind::Sequence => (rng.usize(2..=2 + 2 * depth), around),
            Kind::Choice => (rng.usize(1..4), around),
            Kind::If(_) => (rng.usize(1..3), around),
            Kind::While(_) => (1, Some(id)),
            _ => (0, around),
        };
        for _ in 0..count {
            let inner = match (rng.usize(..if depth == 0 { 22 } else { 36 }), around) {
                (0, _) => Kind::Assume(condition(rng) | condition(rng)),
                (1..=7, _) => Kind::Assign(rng.usize(..3), condition(rng)),
                (8, _) => Kind::Havoc(rng.usize(..3)),
                (9, _) => Kind::Call,
                (10, Some(around)) => Kind::Break(around),
                (11, Some(around)) => Kind::Continue(around),
                (12, _) if kind != Kind::Sequence => Kind::Return,
                (10..=16, _) => Kind::Label,
                (17..=21, _) if kind != Kind::Sequence || rng.usize(..3) == 0 => Kind::Goto(END),
                (17..=21, _) => Kind::Label,
                (22..=28, _) => Kind::If(condition(rng)),
                (29..=30, _) => Kind::While(condition(rng)),
                (31, _) => Kind::Choice,
                _ => Kind::Sequence,
            };
            let child = self.add(inner, depth.saturating_sub(1), around, rng);
            self.nodes[id].children.push(child);
        }
        id
    }

    fn link(&mut self, id: usize, next: usize) {
        self.nodes[id].next = next;
        let children = self.nodes[id].children.clone();
        for (position, &child) in children.iter().enumerate() {
            match self.nodes[id].kind {
                Kind::Sequence => self.link(child, children.get(position + 1).copied().unwrap_or(next)),
                Kind::While(_) => self.link(child, id),
                _ => self.link(child, next),
            }
        }
    }

    /// The state on reaching a statement, once its snapshot is taken.
    fn arrive(&self, id: usize, state: usize) -> Point {
        (id, if id == self.mark { state & 7 | (state & 1) << 3 } else { state })
    }

    fn step(&self, (id, state): Point) -> Vec<Point> {
        let Some(Node { kind, children, next, .. }) = self.nodes.get(id) else { return Vec::new() };
        let set = |state: usize, var: usize, value: bool| state & !(1 << var) | usize::from(value) << var;
        let points = match *kind {
            Kind::Assume(condition) => Vec::from_iter(holds(condition, state).then_some((*next, state))),
            Kind::Assign(var, value) => vec![(*next, set(state, var, holds(value, state)))],
            Kind::Havoc(var) => vec![(*next, set(state, var, false)), (*next, set(state, var, true))],
            Kind::Call => vec![(*next, set(state ^ 4, 1, state & 4 != 0))],
            Kind::Sequence => vec![(children[0], state)],
            Kind::Choice => children.iter().map(|&child| (child, state)).collect(),
            Kind::If(condition) | Kind::While(condition) if holds(condition, state) => {
                vec![(children[0], state)]
            }
            Kind::If(_) => vec![(*children.get(1).unwrap_or(next), state)],
            Kind::While(_) | Kind::Label => vec![(*next, state)],
            Kind::Goto(target) | Kind::Continue(target) => vec![(target, state)],
            Kind::Break(around) => vec![(self.nodes[around].next, state)],
            Kind::Return => vec![(END, state)],
        };
        points.into_iter().map(|(id, state)| self.arrive(id, state)).collect()
    }

    /// The points that `pending` leads to, themselves included, without passing the statement `avoided`.
    fn reach(&self, mut pending: Vec<Point>, avoided: usize) -> BTreeSet<Point> {
        let mut reached = BTreeSet::new();
        while let Some(point) = pending.pop() {
            if point.0 != avoided && reached.insert(point) {
                pending.extend(self.step(point));
            }
        }
        reached
    }

    fn reachable(&self) -> BTreeSet<Point> {
        self.reach((0..STATES).map(|state| self.arrive(0, state)).collect(), END)
    }

    fn states_at(&self, id: usize) -> Set {
        self.reachable().range((id, 0)..(id, STATES)).map(|point| 1 << point.1).sum()
    }

    /// Whether a run can come back to `point` for ever, without passing `avoided`.
    fn recurs(&self, point: Point, avoided: usize) -> bool {
        self.reach(self.step(point), avoided).contains(&point)
    }

    /// Adds a check that is as tight as can be, or a little tighter. Gives whether it holds.
    fn add_check(&mut self, rng: &mut Rng) -> bool {
        let id = rng.choice(self.reachable()).unwrap().0;
        let (reached, dropped) = (self.states_at(id), if rng.bool() { rng.u16(..) & rng.u16(..) } else { 0 });
        self.annotate(id, ":check-true", reached & !dropped);
        reached & dropped == 0
    }

    fn add_liveness(&mut self, rng: &mut Rng) -> bool {
        let (reached, is_recurring) = (self.reachable(), rng.usize(..3) == 0);
        let id = rng.choice(&reached).unwrap().0;
        self.nodes[id].attributes += if is_recurring { " :recurring" } else { " :not-recurring" };
        let breaks = |&point: &Point| {
            if is_recurring { self.recurs(point, id) } else { point.0 == id && self.recurs(point, END) }
        };
        !reached.iter().any(breaks)
    }

    fn annotate(&mut self, id: usize, keyword: &str, set: Set) {
        write!(self.nodes[id].attributes, " {keyword} {}", formula(set)).unwrap();
    }

    fn heads(&self) -> Vec<usize> {
        self.all(|kind| matches!(kind, Kind::Label | Kind::While(_)))
    }

    fn statement(&self, id: usize) -> String {
        let Node { kind, children, attributes, .. } = &self.nodes[id];
        let head = match *kind {
            Kind::Assume(condition) => format!("assume {}", formula(condition)),
            Kind::Assign(var, value) => format!("assign ({} {})", VARIABLES[var], formula(value)),
            Kind::Havoc(var) => format!("havoc {}", VARIABLES[var]),
            Kind::Call => "call flip () (b)".to_owned(),
            Kind::Sequence => "sequence".to_owned(),
            Kind::Choice => "choice".to_owned(),
            Kind::If(condition) => format!("if {}", formula(condition)),
            Kind::While(condition) => format!("while {}", formula(condition)),
            Kind::Label => format!("label l{id}"),
            Kind::Goto(target) => format!("goto l{target}"),
            Kind::Break(_) => "break".to_owned(),
            Kind::Continue(_) => "continue".to_owned(),
            Kind::Return => "return".to_owned(),
        };
        let inner: String = children.iter().map(|&child| format!("\n{}", self.statement(child))).collect();
        format!("(! ({head}{inner}){attributes})")
    }

    fn script(&self) -> String {
        format!(
            "(declare-var g Bool)\n\
             (define-proc flip () ((r Bool)) () (sequence (assign (r g) (g (not g))) (return) (havoc g)))\n\
             (define-proc main () () ((a Bool) (b Bool))\n{})\n(verify-call main ())\n",
            self.statement(0)
        )
    }
}

/// Runs `case` on seeded programs. It gives the verdict, and both verdicts must occur.
fn for_programs(usual_count: u64, case: impl Fn(Program, &mut Rng) -> String) {
    let count = std::env::var("CUVEE_SVLIB_PROGRAMS").map_or(usual_count, |count| count.parse().unwrap());
    let verdicts: Vec<String> =
        (0..count).map(Rng::with_seed).map(|mut rng| case(Program::random(&mut rng), &mut rng)).collect();
    let tally = |verdict: &str| verdicts.iter().filter(|one| *one == verdict).count();
    println!("{} correct, {} incorrect of {count}", tally("correct"), tally("incorrect"));
    assert!(tally("correct") > 0 && tally("incorrect") > 0, "{verdicts:?}");
}

fn verdict(truth: bool) -> &'static str {
    if truth { "correct" } else { "incorrect" }
}

/// The verdict, whose witness must validate.
fn decide(program: &Program) -> String {
    let (scratch, script) = (Scratch::new(), program.script());
    let task = scratch.write("task.svlib", &script);
    with_witness(&task, &["--timeout", "10"]).unwrap_or_else(|fault| panic!("{fault}\n{script}")).remove(0)
}

fn decide_truly(program: &Program, truth: bool) -> String {
    let answer = decide(program);
    assert!([verdict(truth), "unknown"].contains(&answer.as_str()), "{answer} for\n{}", program.script());
    answer
}

#[test]
fn the_strongest_invariants_give_the_true_verdict() {
    for_programs(24, |mut program, rng| {
        let truth = program.add_check(rng);
        program.heads().into_iter().for_each(|id| program.annotate(id, ":invariant", program.states_at(id)));
        let script = program.script();
        assert_eq!(answers(&script, &["--no-infer"]), [verdict(truth)], "{script}");
        verdict(truth).to_owned()
    });
}

#[test]
fn no_annotation_hides_a_failure() {
    for_programs(20, |mut program, rng| {
        let truth = program.add_check(rng);
        for id in 0..program.nodes.len() {
            let (reached, is_head) = (program.states_at(id), program.heads().contains(&id));
            match rng.usize(..12) {
                0..=3 if is_head => program.annotate(id, ":invariant", reached | rng.u16(..) & rng.u16(..)),
                0 if program.nodes[id].children.len() < 2 => {
                    program.annotate(id, ":requires", reached | rng.u16(..));
                    program.annotate(id, ":ensures", rng.u16(..) | rng.u16(..) | rng.u16(..) | rng.u16(..));
                }
                _ => {}
            }
        }
        let answer = decide(&program);
        assert!(truth || answer != "correct", "{}", program.script());
        answer
    });
}

#[test]
fn verdicts_without_annotations_are_true_and_their_witnesses_validate() {
    for_programs(10, |mut program, rng| {
        let truth = program.add_check(rng);
        decide_truly(&program, truth)
    });
}

#[test]
fn liveness_verdicts_are_true_and_their_witnesses_validate() {
    for_programs(10, |mut program, rng| {
        let truth = program.add_liveness(rng);
        decide_truly(&program, truth)
    });
}
