//! Time limits that can also be cancelled from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// When to stop working. Clones are the same deadline; a child ends with its parent, but not the reverse.
#[derive(Clone, Debug)]
pub struct Deadline {
    end: Option<Instant>,
    flag: Arc<Flag>,
}

#[derive(Debug, Default)]
struct Flag {
    cancelled: AtomicBool,
    parent: Option<Arc<Flag>>,
}

impl Deadline {
    /// A deadline that only cancellation ends.
    pub fn never() -> Self {
        Deadline { end: None, flag: Arc::default() }
    }

    pub fn after(limit: Duration) -> Self {
        Deadline { end: Instant::now().checked_add(limit), flag: Arc::default() }
    }

    /// A deadline with the same end that can be cancelled on its own.
    pub fn child(&self) -> Self {
        let flag = Flag { cancelled: AtomicBool::new(false), parent: Some(Arc::clone(&self.flag)) };
        Deadline { end: self.end, flag: Arc::new(flag) }
    }

    /// A child that ends after `limit` at the latest.
    pub fn within(&self, limit: Duration) -> Self {
        let end = self.end.into_iter().chain(Instant::now().checked_add(limit)).min();
        Deadline { end, ..self.child() }
    }

    pub fn cancel(&self) {
        self.flag.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        std::iter::successors(Some(&*self.flag), |flag| flag.parent.as_deref())
            .any(|flag| flag.cancelled.load(Ordering::Relaxed))
    }

    /// Whether time is up or the work was cancelled.
    pub fn expired(&self) -> bool {
        self.remaining().is_zero()
    }

    /// Zero once expired, and `Duration::MAX` where there is no time limit.
    pub fn remaining(&self) -> Duration {
        if self.is_cancelled() {
            return Duration::ZERO;
        }
        self.end.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    #[test]
    fn cancelling_reaches_clones_and_children_but_not_parents() {
        let parent = Deadline::never();
        let child = parent.child();
        let grandchild = child.within(HOUR);
        child.clone().cancel();
        assert!(child.expired() && grandchild.expired());
        assert!(!parent.expired());
    }

    #[test]
    fn a_child_never_outlasts_its_parent() {
        assert!(Deadline::after(Duration::ZERO).within(HOUR).expired());
        assert!(Deadline::after(HOUR).within(Duration::ZERO).expired());
        assert!(Deadline::after(HOUR).within(Duration::MAX).remaining() <= HOUR);
        assert!(!Deadline::after(Duration::MAX).expired());
    }
}
