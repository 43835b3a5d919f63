//! Random SV-LIB procedures with `goto`, against a search of their state graph.
//!
//! The front end turns jumps into loops and exits. A run that is lost on the way would be a false `correct`.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::batch::seeds;
use crate::common::cuvee;

const NAMES: [&str; 2] = ["x", "y"];
const LABELS: usize = 3;

/// The position in the code, and the two variables, each from 0 to 2.
type Node = (usize, [u8; 2]);

#[derive(Clone, Copy)]
enum Instruction {
    Set(usize, u8),
    /// Counts up, and from 2 back to 0.
    Count(usize),
    /// Goes to the target unless the variable is below the bound.
    UnlessBelow(usize, u8, usize),
    /// Goes on, or to the target.
    Fork(usize),
    Jump(usize),
    /// The statement that has the property.
    Mark,
}

/// Writes a procedure as text and as instructions at once.
struct Writer {
    rng: Rng,
    code: Vec<Instruction>,
    /// Where each target of a jump is. The first are the labels, and then the end of the body.
    targets: Vec<Option<usize>>,
}

impl Writer {
    fn target(&mut self) -> usize {
        self.targets.push(None);
        self.targets.len() - 1
    }

    fn land(&mut self, target: usize) {
        self.targets[target] = Some(self.code.len());
    }

    fn emit(&mut self, instruction: Instruction, text: String) -> String {
        self.code.push(instruction);
        text
    }

    fn test(&mut self, otherwise: usize) -> String {
        let (variable, bound) = (self.rng.usize(..2), self.rng.u8(1..=2));
        self.emit(
            Instruction::UnlessBelow(variable, bound, otherwise),
            format!("(< {} {bound})", NAMES[variable]),
        )
    }

    /// `around` has the targets of `continue` and `break`.
    fn statement(&mut self, size: usize, around: Option<[usize; 2]>) -> String {
        let Some(size) = size.checked_sub(1) else { return self.simple(around) };
        let [first, second] = [self.target(), self.target()];
        let text = match self.rng.u32(..10) {
            0..4 => format!("(sequence {} {})", self.statement(size, around), self.statement(size, around)),
            4..6 => {
                self.land(first);
                let (guard, body) = (self.test(second), self.statement(size, Some([first, second])));
                self.emit(Instruction::Jump(first), format!("(while {guard} {body})"))
            }
            roll => {
                let head = match roll {
                    6 => self.emit(Instruction::Fork(first), "choice".to_owned()),
                    _ => format!("if {}", self.test(first)),
                };
                let then = self.statement(size, around);
                self.code.push(Instruction::Jump(second));
                self.land(first);
                format!("({head} {then} {})", self.statement(size, around))
            }
        };
        self.land(second);
        text
    }

    fn simple(&mut self, around: Option<[usize; 2]>) -> String {
        let (variable, value, label) = (self.rng.usize(..2), self.rng.u8(..3), self.rng.usize(..LABELS));
        let name = NAMES[variable];
        let is_marked = self.code.iter().any(|instruction| matches!(instruction, Instruction::Mark));
        match (self.rng.u32(..20), around) {
            (0..3, _) if !is_marked => self.emit(Instruction::Mark, "(! (sequence) PROPERTY)".to_owned()),
            (0..8, _) if self.targets[label].is_none() => {
                self.land(label);
                format!("(label l{label})")
            }
            (8..12, _) => self.emit(Instruction::Jump(label), format!("(goto l{label})")),
            (12, Some([next, _])) => self.emit(Instruction::Jump(next), "(continue)".to_owned()),
            (13, Some([_, out])) => self.emit(Instruction::Jump(out), "(break)".to_owned()),
            (14, Some(_)) => self.emit(Instruction::Jump(LABELS), "(return)".to_owned()),
            (15, _) => self.emit(Instruction::Set(variable, value), format!("(assign ({name} {value}))")),
            _ => self.emit(
                Instruction::Count(variable),
                format!("(assign ({name} (ite (< {name} 2) (+ {name} 1) 0)))"),
            ),
        }
    }

    fn successors(&self, (position, mut values): Node) -> Vec<Node> {
        let (next, at) = (position + 1, |target: usize| self.targets[target].unwrap());
        match self.code.get(position) {
            None => return Vec::new(),
            Some(&Instruction::Jump(target)) => return vec![(at(target), values)],
            Some(&Instruction::Fork(target)) => return vec![(next, values), (at(target), values)],
            Some(&Instruction::UnlessBelow(v, bound, target)) if values[v] >= bound => {
                return vec![(at(target), values)];
            }
            Some(&Instruction::Set(variable, value)) => values[variable] = value,
            Some(&Instruction::Count(variable)) => values[variable] = (values[variable] + 1) % 3,
            Some(Instruction::UnlessBelow(..) | Instruction::Mark) => {}
        }
        vec![(next, values)]
    }

    fn is_mark(&self, node: &Node) -> bool {
        matches!(self.code.get(node.0), Some(Instruction::Mark))
    }

    /// The nodes after one or more steps from `start`, through those that are `open`.
    fn reached(&self, start: Node, open: impl Fn(&Node) -> bool) -> BTreeSet<Node> {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(node) = pending.pop() {
            pending.extend(self.successors(node).into_iter().filter(|next| open(next) && seen.insert(*next)));
        }
        seen
    }

    /// A property for the marked statement and whether it holds, unless no run gets there.
    fn property(&mut self) -> Option<(String, bool)> {
        let all = self.reached((0, [0, 0]), |_| true);
        let marks: Vec<Node> = all.iter().copied().filter(|node| self.is_mark(node)).collect();
        let [x, y] = match self.rng.choice(&marks)? {
            (_, values) if self.rng.bool() => *values,
            _ => [self.rng.u8(..3), self.rng.u8(..3)],
        };
        Some(match self.rng.u32(..4) {
            0 => {
                let recurs = |&mark: &Node| self.reached(mark, |_| true).contains(&mark);
                (":not-recurring".to_owned(), !marks.iter().any(recurs))
            }
            1 => {
                let avoids = |&node: &Node| self.reached(node, |next| !self.is_mark(next)).contains(&node);
                (":recurring".to_owned(), !all.iter().any(avoids))
            }
            _ => {
                (format!(":check-true (not (and (= x {x}) (= y {y})))"), marks.iter().all(|m| m.1 != [x, y]))
            }
        })
    }
}

/// A script with at least one `goto`, and whether it is correct.
fn task(seed: u64) -> (String, bool) {
    let mut rng = Rng::with_seed(seed);
    loop {
        let (code, targets) = (vec![Instruction::Set(0, 0)], vec![None; LABELS + 1]);
        let mut writer = Writer { rng: rng.fork(), code, targets };
        let mut body: Vec<String> = [0, 2, 0, 3, 1].map(|size| writer.statement(size, None)).into();
        for label in 0..LABELS {
            if writer.targets[label].is_none() {
                writer.land(label);
                body.push(format!("(label l{label})"));
            }
        }
        writer.land(LABELS);
        let body = body.join("\n  ");
        if let Some((property, holds)) = writer.property().filter(|_| body.contains("goto")) {
            let head = "(define-proc main () () ((x Int) (y Int)) (sequence (assign (x 0) (y 0))";
            return (
                format!("{head}\n  {}))\n(verify-call main ())\n", body.replace("PROPERTY", &property)),
                holds,
            );
        }
    }
}

#[test]
fn no_answer_contradicts_the_state_graph() {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for seed in seeds(24) {
        let (script, holds) = task(seed);
        let run = cuvee(["--lang", "svlib", "-z3", "--timeout", "2"], &script);
        let (answer, truth) = (run.stdout.trim(), if holds { "correct" } else { "incorrect" });
        assert!([truth, "unknown"].contains(&answer), "seed {seed} is {truth}, but {run:?} for\n{script}");
        *counts.entry(format!("{answer} if {truth}")).or_default() += 1;
    }
    println!("{counts:?}");
    for settled in ["correct if correct", "incorrect if incorrect"] {
        assert!(counts.get(settled).is_some_and(|count| 10 * count >= seeds(24).count()), "{counts:?}");
    }
}
