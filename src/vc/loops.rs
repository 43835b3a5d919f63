//! The rule for loops: the premises entry, exit and step, and the use of the contract behind the loop.

use std::sync::Arc;

use super::{Check, Contracts, EventKind, Executor, Flow, Player, Polarity, Rules, State};
use crate::logic::Var;
use crate::program::{Call, CheckKind, Contract, Label, Loop, Origin};
use crate::syntax::{Diagnostic, Span};

impl Rules for Contracts {
    fn run_loop(&self, executor: &mut Executor, lp: &Arc<Loop>, flow: Flow) -> Flow {
        let (contract, effects) = (executor.annotations.of_loop(lp), executor.programs.body_effects(lp));
        let written = effects.writes.iter().copied().collect();
        let exits = effects.exits.iter().copied().collect();
        LoopRule { lp, contract: &contract, written, exits }.apply(executor, &flow)
    }

    fn run_call(&self, executor: &mut Executor, call: &Call, span: Span, flow: Flow) -> Flow {
        executor.call(call, span, &flow)
    }
}

struct LoopRule<'a> {
    lp: &'a Arc<Loop>,
    contract: &'a Contract,
    /// All other variables keep their values, and what is known of them.
    written: Vec<Var>,
    /// The labels through which the body may leave the loop.
    exits: Vec<Label>,
}

impl LoopRule<'_> {
    fn apply(&self, executor: &mut Executor, arrival: &Flow) -> Flow {
        executor.note_summary();
        executor.record(EventKind::LoopArrived(self.lp.clone()), self.lp.span, arrival);
        executor.prove_all(CheckKind::LoopPreconditionEntry, &self.contract.pre, arrival);
        let start = executor.start();
        let last = if self.exits.is_empty() || executor.player() == Player::Angel {
            self.refuse_angelic_jumps(executor);
            executor.aside(arrival, |executor, flow| _ = self.iterate(executor, &flow));
            self.any_end(executor, arrival)
        } else {
            // The states in which the arbitrary iteration leaves are all that the loop can be left in.
            executor.labelled(self.lp.id, arrival, |executor, flow| {
                let (done, again) = self.iterate(executor, &flow);
                executor.stop(&again);
                done
            })
        };
        for end in executor.exits_since(start).iter().map(|exit| &exit.1).chain([&last]) {
            executor.suppose_all(&self.contract.post, &since(&arrival.state, end));
        }
        executor.record(EventKind::LoopLeft(self.lp.clone()), self.lp.span, &last);
        last
    }

    /// Under `dia` the premises stand aside, so an exit to an outer label would be lost.
    fn refuse_angelic_jumps(&self, executor: &mut Executor) {
        if self.exits.iter().any(|&label| label != self.lp.id) {
            executor.fail(Diagnostic::error(self.lp.span, "under `dia`, a loop can be left by `break` only"));
        }
    }

    /// Any state that the loop might end in when started in `first`, as far as guard and precondition tell.
    fn any_end(&self, executor: &mut Executor, first: &Flow) -> Flow {
        let end = executor.choose(Player::Demon, &self.written, self.lp.span, first);
        if self.exits.is_empty() {
            executor.suppose_all(&self.contract.pre, &end);
            let goes_on = executor.evaluate(self.lp.guard, &end.state, Polarity::Mixed);
            executor.assume(executor.terms.not(goes_on), &end);
        }
        end
    }

    /// The exit and step premises. Gives the runs in which the guard is false, and those that come round.
    fn iterate(&self, executor: &mut Executor, arrival: &Flow) -> (Flow, Flow) {
        let terms = executor.terms;
        let head = executor.choose(Player::Demon, &self.written, self.lp.span, arrival);
        executor.suppose_all(&self.contract.pre, &head);
        executor.record(EventKind::LoopIterates(self.lp.clone()), self.lp.span, &head);
        let goes_on = executor.evaluate(self.lp.guard, &head.state, Polarity::Mixed);
        let (done, first) = (head.when(terms, terms.not(goes_on)), head.when(terms, goes_on));
        executor.prove_all(CheckKind::LoopPostconditionExit, &self.contract.post, &since(&head.state, &done));

        let mut again = first.clone();
        let whole_step = Check::at(CheckKind::LoopPreconditionStep, self.lp.span, Origin::Written);
        executor.game(whole_step, &first, |executor| again = self.step(executor, &first));
        (done, again)
    }

    fn step(&self, executor: &mut Executor, first: &Flow) -> Flow {
        let start = executor.start();
        let last = executor.run(&self.lp.body, since(&first.state, first));
        for (_, left) in executor.exits_since(start) {
            executor.prove_all(
                CheckKind::LoopPostconditionStep,
                &self.contract.post,
                &since(&first.state, &left),
            );
        }
        let next = last.with(last.state.saving_as(&first.state));
        executor.prove_all(CheckKind::LoopPreconditionStep, &self.contract.pre, &next);
        executor.prove_loop_measure(self.lp, self.contract, &first.state, &next);
        if !self.contract.post.is_empty() {
            executor.aside(&next, |executor, next| {
                let end = self.any_end(executor, &next);
                executor.suppose_all(&self.contract.post, &since(&next.state, &end));
                executor.prove_all(
                    CheckKind::LoopPostconditionStep,
                    &self.contract.post,
                    &since(&first.state, &end),
                );
            });
        }
        next
    }
}

/// `flow`, with `old` reading `earlier`.
fn since(earlier: &State, flow: &Flow) -> Flow {
    flow.with(flow.state.saving(earlier))
}
