//! The states that real runs show at each place, and the values of terms in them.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::hypothesis::{Point, literal};
use super::inference::Inference;
use super::oracle::Difficulty;
use super::sites::Place;
use crate::execute::{self, Evaluator, Problem, Sampling, Snapshot, Value};
use crate::logic::{Term, Terms};

const MOST_STATES: usize = 400;
const FEWEST_STATES: usize = 48;
/// Small inputs meet the corner cases, and larger ones tell polynomials apart.
const BATCHES: [Sampling; 3] = [
    Sampling { runs: 28, seed: 0, size: 12, fuel: 20_000 },
    Sampling { runs: 12, seed: 1, size: 60, fuel: 20_000 },
    Sampling { runs: 6, seed: 2, size: 20_000, fuel: 5_000 },
];

#[derive(Default)]
pub struct Samples {
    runs: Vec<execute::Samples>,
    is_cut_short: bool,
    places: IndexMap<Place, States>,
}

struct States {
    snapshots: Vec<Snapshot>,
    /// For each snapshot, the values of the terms in `evaluated`.
    points: Vec<Point>,
    evaluated: FxHashSet<Term>,
}

impl Samples {
    /// Forgets samples that time was too short for, so that they are taken again.
    pub fn renew(&mut self) {
        if self.is_cut_short {
            *self = Samples::default();
        }
    }
}

impl Inference<'_> {
    /// States that occur at `place`, with the values of those `probes` that can be computed.
    pub fn points(&mut self, place: Place, probes: &[Term]) -> Vec<Point> {
        if self.samples.runs.is_empty() {
            self.take_samples();
        }
        let states = self.samples.places.entry(place).or_insert_with(|| {
            let snapshots =
                thinned(self.samples.runs.iter().flat_map(|samples| snapshots(samples, place)).collect());
            States {
                points: vec![Point::default(); snapshots.len()],
                snapshots,
                evaluated: FxHashSet::default(),
            }
        });
        let mut evaluator = Evaluator::new(self.terms, self.programs);
        for &probe in
            probes.iter().filter(|&&probe| !self.deadline.expired() && states.evaluated.insert(probe))
        {
            // A quantifier or a recursive function may take long in the last states, whose inputs are large.
            let is_costly = Difficulty::of(self.terms, [probe]) > Difficulty::Nonlinear;
            let limit = self.deadline.within(self.oracle.patience / 12);
            for (at, (snapshot, point)) in states.snapshots.iter().zip(&mut states.points).enumerate() {
                if is_costly && at >= FEWEST_STATES && limit.expired() {
                    break;
                }
                if let Some(value) =
                    evaluator.value(probe, snapshot).and_then(|value| number(self.terms, &value))
                {
                    point.set(probe, value);
                }
            }
        }
        self.oracle.timeouts += usize::from(self.samples.is_cut_short);
        states.points.clone()
    }

    fn take_samples(&mut self) {
        for (subject, more) in self.options.goals(self.problem.subject) {
            let problem = Problem { subject, axioms: &[self.problem.axioms, more].concat(), ..self.problem };
            for sampling in BATCHES {
                let limit = self.deadline.within(self.oracle.patience.saturating_mul(2));
                self.samples.runs.push(execute::sample(&problem, sampling, &limit));
                self.samples.is_cut_short |= limit.expired();
            }
        }
    }
}

fn number(terms: &Terms, value: &Value) -> Option<i128> {
    let small = value.as_bool().map(i128::from).or(value.as_i64().map(i128::from));
    small.or_else(|| value.as_array().is_none().then(|| literal(terms, value.to_term(terms)))?)
}

fn snapshots(samples: &execute::Samples, place: Place) -> Vec<Snapshot> {
    let visits = |id| samples.loops.get(&id).into_iter().flatten();
    let calls = |id| samples.calls.get(&id).into_iter().flatten();
    match place {
        Place::Invariant(id) => visits(id).flat_map(|visit| visit.heads.clone()).collect(),
        Place::Summary(id) => visits(id)
            .flat_map(|visit| visit.heads.iter().filter_map(|head| Some(visit.exit.as_ref()?.saving(head))))
            .collect(),
        Place::Precondition(id) => calls(id).map(|call| call.entry.clone()).collect(),
        Place::Postcondition(id) => calls(id).filter_map(|call| call.exit.clone()).collect(),
    }
}

/// Those from the first iterations, which are the extremes of most values, and a random share of the rest.
fn thinned(snapshots: Vec<Snapshot>) -> Vec<Snapshot> {
    let mut kept: Vec<usize> = (0..snapshots.len()).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut kept);
    if let Some(rest) = kept.get_mut(MOST_STATES * 3 / 4..) {
        rest.sort_by_key(|&at| snapshots[at].iteration);
    }
    kept.truncate(MOST_STATES);
    kept.sort_unstable();
    kept.into_iter().map(|at| snapshots[at].clone()).collect()
}
