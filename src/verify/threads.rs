//! Two ways to use threads: a staggered race, and a map.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use crate::solver::Deadline;

type Work<'a, T> = Box<dyn FnOnce(&Deadline) -> Option<T> + Send + 'a>;

/// Methods of which the first to get a result wins.
pub struct Race<'a, T> {
    entrants: Vec<(Duration, Work<'a, T>)>,
}

impl<'a, T: Send> Race<'a, T> {
    pub fn new() -> Self {
        Race { entrants: Vec::new() }
    }

    /// Lets `work` start `delay` into the race, or sooner if all that started before it have given up.
    pub fn enter(&mut self, delay: Duration, work: impl FnOnce(&Deadline) -> Option<T> + Send + 'a) {
        self.entrants.push((delay, Box::new(work)));
    }

    /// The first result, which cancels the other entrants. One that panics has given up.
    pub fn run(mut self, deadline: &Deadline) -> Option<T> {
        self.entrants.sort_by_key(|entrant| entrant.0);
        let (deadline, started) = (&deadline.child(), Instant::now());
        let (sender, results) = mpsc::channel();
        let mut waiting = self.entrants.into_iter().peekable();
        let (mut running, mut skipped) = (0, Duration::ZERO);
        thread::scope(|scope| {
            loop {
                let next = waiting.peek().filter(|_| !deadline.expired()).map(|entrant| entrant.0);
                let mut pause =
                    next.map_or(Duration::MAX, |at| at.saturating_sub(started.elapsed() + skipped));
                if running == 0 {
                    next?;
                    skipped += std::mem::take(&mut pause);
                }
                if pause.is_zero() {
                    let (sender, (_, work)) = (sender.clone(), waiting.next()?);
                    scope.spawn(move || sender.send(guarded(|| work(deadline))).ok());
                    running += 1;
                } else if let Ok(result) = results.recv_timeout(pause) {
                    running -= 1;
                    if result.is_some() {
                        deadline.cancel();
                        return result;
                    }
                }
            }
        })
    }
}

/// For methods that only guess: a panic costs their result and nothing else.
pub fn guarded<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok().flatten()
}

/// `work` for each of `items`, on up to `threads` threads, with the results in order.
pub fn parallel_map<I: Sync, R: Send>(items: &[I], threads: usize, work: impl Fn(&I) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&position| position < items.len());
    let drain = || std::iter::from_fn(take).map(|at| (at, work(&items[at]))).collect::<Vec<_>>();
    let mut results = thread::scope(|scope| {
        let others: Vec<_> = (1..threads.min(items.len())).map(|_| scope.spawn(drain)).collect();
        let mut results = drain();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    fn until_cancelled(deadline: &Deadline) -> Option<u8> {
        while !deadline.expired() {
            thread::sleep(Duration::from_millis(1));
        }
        None
    }

    #[test]
    fn entrants_with_one_delay_start_together_once_the_earlier_ones_give_up() {
        let mut race = Race::new();
        race.enter(Duration::ZERO, |_| None);
        race.enter(Duration::ZERO, |_| panic!("costs only this entrant"));
        race.enter(HOUR, until_cancelled);
        race.enter(HOUR, |_| Some(7));
        assert_eq!(race.run(&Deadline::never()), Some(7));
    }

    #[test]
    fn a_slow_entrant_is_joined_and_a_quick_one_is_not() {
        let mut race = Race::new();
        race.enter(Duration::ZERO, until_cancelled);
        race.enter(Duration::from_millis(1), |_| Some(1));
        assert_eq!(race.run(&Deadline::never()), Some(1));

        let late = AtomicUsize::new(0);
        let mut race = Race::new();
        race.enter(Duration::ZERO, |_| Some(0));
        race.enter(HOUR, |_| Some(late.fetch_add(1, Ordering::Relaxed)));
        assert_eq!((race.run(&Deadline::never()), late.into_inner()), (Some(0), 0));
    }

    #[test]
    fn a_map_keeps_the_order() {
        let numbers: Vec<u32> = (0..100).collect();
        assert_eq!(parallel_map(&numbers, 4, |number| *number), numbers);
    }
}
