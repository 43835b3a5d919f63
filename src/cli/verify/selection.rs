//! Which goals to verify: `--only` and `--shard`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::str::FromStr;

use clap::Args;

use super::inputs::Input;
use crate::cli::{Failure, Status};
use crate::program::Goal;
use crate::report::Shard;
use crate::syntax::{FileId, nearest};
use crate::verify::Task;

#[derive(Args)]
pub struct Selection {
    /// Verify only the goals with this name, or around this line; may be repeated
    #[arg(long, value_name = "NAME|LINE")]
    only: Vec<String>,
    /// Verify every Nth goal, from the Kth on; `cuvee report` merges the JSON of all N runs
    #[arg(long, value_name = "K/N")]
    shard: Option<Fraction>,
}

/// A goal, by its position in its file and that of the file.
#[derive(Clone, Copy)]
pub struct Pick {
    pub file: usize,
    pub goal: usize,
}

#[derive(Clone, Copy)]
struct Fraction {
    index: usize,
    count: usize,
}

impl FromStr for Fraction {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Fraction, Self::Err> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        let fraction = numbers.map(|(index, count)| Fraction { index, count });
        fraction
            .filter(|one| (1..=one.count).contains(&one.index))
            .ok_or("expected K/N with K from 1 to N, such as 2/8")
    }
}

impl Selection {
    /// The picks in order. All shards of a run must have the same `settings`.
    pub fn apply(
        &self,
        inputs: &[Input],
        settings: impl Hash,
    ) -> Result<(Vec<Pick>, Option<Shard>), Failure> {
        let mut goals = Vec::new();
        for (file, input) in inputs.iter().enumerate() {
            let tasks = input.plan().into_iter().flat_map(|plan| &plan.tasks);
            goals.extend(tasks.enumerate().map(|(goal, task)| (Pick { file, goal }, task)));
        }
        let is_selected = |wanted: &String| goals.iter().any(|(pick, goal)| matches(wanted, pick.goal, goal));
        // The goal may be in a file that has an error, and that is the thing to tell then.
        if let Some(wanted) = self.only.iter().find(|wanted| !is_selected(wanted))
            && inputs.iter().all(|input| input.plan().is_some())
        {
            return Err(unmatched(wanted, goals.iter().map(|pair| &pair.1.goal)));
        }
        goals.retain(|(pick, goal)| {
            self.only.is_empty() || self.only.iter().any(|wanted| matches(wanted, pick.goal, goal))
        });
        let picks = goals.iter().map(|pair| pair.0);
        let Some(Fraction { index, count }) = self.shard else { return Ok((picks.collect(), None)) };
        let mut hasher = DefaultHasher::new();
        (settings, &self.only).hash(&mut hasher);
        inputs.iter().for_each(|input| input.sources.contents(FileId::default()).hash(&mut hasher));
        let shard = Shard { index, count, goals: goals.len(), digest: format!("{:016x}", hasher.finish()) };
        Ok((picks.skip(index - 1).step_by(count).collect(), Some(shard)))
    }
}

/// A class's operation goes by `Class.name`, and by either half of that.
fn matches(wanted: &str, position: usize, task: &Task) -> bool {
    let (name, goal) = (task.name(position), &task.goal);
    let is_operation = |word: &str| {
        word == wanted || word.rsplit_once('.').is_some_and(|(class, name)| wanted == class || wanted == name)
    };
    let is_around = |line| (goal.span.start.line..=goal.span.end.line).contains(&line);
    name == wanted || name.split(" refines ").any(is_operation) || wanted.parse().is_ok_and(is_around)
}

fn unmatched<'a>(wanted: &str, goals: impl Iterator<Item = &'a Goal>) -> Failure {
    let message = match nearest(wanted, goals.filter_map(|goal| goal.name.as_deref())) {
        _ if wanted.parse::<u32>().is_ok() => format!("no goal is at line {wanted}"),
        Some(name) => format!("no goal is named `{wanted}`; did you mean `{name}`?"),
        None => format!("no goal is named `{wanted}`"),
    };
    Failure::new(Status::BadInput, message)
}
