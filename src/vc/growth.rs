//! Limits on the two ways in which a condition can outgrow its program. Past one, the answer is an error.

use rustc_hash::FxHashMap;

use super::{Executor, Player};
use crate::program::{Operator, ProcId};
use crate::syntax::{Diagnostic, Span};

/// How many statements and terms inlining may add to one command.
const INLINING_LIMIT: usize = 1_000_000;

/// How often one operator may be read. A loop reads its guard and contract in several states, so operators
/// that nest there multiply.
const READING_LIMIT: usize = 10_000;

#[derive(Default)]
pub(super) struct Growth {
    /// The outermost call that is being inlined.
    pub inlined_call: Option<(ProcId, Span)>,
    inlined: usize,
    readings: FxHashMap<Span, usize>,
}

impl Executor<'_> {
    /// Counts one statement or term.
    pub(super) fn count_inlined(&mut self) {
        let Some((id, span)) = self.growth.inlined_call else { return };
        self.growth.inlined += 1;
        if self.growth.inlined == INLINING_LIMIT {
            let message =
                format!("inlining `{}` makes the program too large", self.programs.procedure(id).name);
            let hint = match self.player() {
                Player::Demon => {
                    "add a :postcondition to it or to the procedures it calls; calls then use that instead"
                }
                Player::Angel => {
                    "`dia` inlines every call; use `wp` and add a :postcondition, which calls then use"
                }
            };
            self.fail(Diagnostic::error(span, message).hint(hint));
        }
    }

    pub(super) fn count_reading(&mut self, operator: &Operator) {
        if self.growth.inlined_call.is_some() {
            return;
        }
        let readings = self.growth.readings.entry(operator.span).or_default();
        *readings += 1;
        if *readings == READING_LIMIT {
            let message = "this operator is nested too deeply in guards, loop contracts or `choose`";
            let hint = "each level repeats it several times; put it in a `define-fun`, which is read once";
            self.fail(Diagnostic::error(operator.span, message).hint(hint));
        }
    }
}
