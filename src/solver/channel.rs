//! An assertion stack as text, and the pooled process that holds it. The stack outlives any one process.

use super::pool::Profile;
use super::{Answer, Conversation, Deadline, Dialect, Expect, Pool, Reason, Reply, Solver, SolverError};

pub(super) struct Channel<'a> {
    pool: &'a Pool,
    profile: Profile,
    /// The commands that bring a fresh process to the present state.
    journal: String,
    /// Where in the journal each open scope starts.
    scopes: Vec<usize>,
    running: Option<Running>,
}

struct Running {
    conversation: Conversation,
    /// How much of the journal it has been given.
    told: usize,
    /// Its scopes that have been closed since.
    stale_scopes: usize,
    /// Whether it was told of anything that Z3 does not forget entirely at a `pop`.
    needs_reset: bool,
}

impl<'a> Channel<'a> {
    pub fn new(pool: &'a Pool, profile: Profile) -> Self {
        Channel { pool, profile, journal: String::new(), scopes: Vec::new(), running: None }
    }

    pub fn solver(&self) -> &Solver {
        &self.profile.solver
    }

    /// Where to append commands that have no reply, as whole lines.
    pub fn commands(&mut self) -> &mut String {
        &mut self.journal
    }

    pub fn push(&mut self) {
        self.scopes.push(self.journal.len());
        self.journal.push_str("(push 1)\n");
    }

    pub fn pop(&mut self) {
        let start = self.scopes.pop().expect("a pop follows its push");
        self.journal.truncate(start);
        if let Some(running) = self.running.as_mut().filter(|running| running.told > start) {
            running.told = start;
            running.stale_scopes += 1;
        }
    }

    /// Options come before all else, so a process that is running is given up for another.
    pub fn set_option(&mut self, name: &str, value: &str) {
        self.release();
        self.profile.options += &format!("(set-option {name} {value})\n");
    }

    pub fn check(&mut self, command: &str, deadline: &Deadline) -> Result<Answer, SolverError> {
        if deadline.expired() {
            self.release();
            return Ok(Answer::Unknown(Reason::Timeout));
        }
        match self.ask(command, Expect::Answer, deadline)? {
            Some(Reply::Answer(answer, _)) => Ok(answer),
            _ => Ok(Answer::Unknown(Reason::Timeout)),
        }
    }

    /// Whether the process that made the last check is there, and the stack is as it was then.
    pub fn is_current(&self) -> bool {
        self.running
            .as_ref()
            .is_some_and(|running| running.told == self.journal.len() && running.stale_scopes == 0)
    }

    /// The reply to a command about the last check, unless it is refused or late, or that check is gone.
    pub fn inquire(&mut self, command: &str, deadline: &Deadline) -> Result<Option<String>, SolverError> {
        if deadline.expired() || !self.is_current() {
            return Ok(None);
        }
        match self.ask(command, Expect::Information, deadline)? {
            Some(Reply::Text(text)) => Ok(Some(text)),
            _ => Ok(None),
        }
    }

    /// Keeps the process only after a clean reply: one that was interrupted or has complained is in a
    /// state that we do not know, and its later answers would not deserve trust. Z3 alone is known
    /// to go on unharmed after it refuses to give a value.
    fn ask(
        &mut self,
        command: &str,
        expect: Expect,
        deadline: &Deadline,
    ) -> Result<Option<Reply>, SolverError> {
        let mut running = self.catch_up()?;
        running.conversation.send(command, expect);
        let reply = running.conversation.receive_last(deadline)?;
        match &reply {
            Some(Reply::Refusal(text)) if expect == Expect::Answer => {
                return Err(SolverError::rejected(self.solver(), text));
            }
            Some(Reply::Refusal(_)) if self.profile.solver.dialect() != Dialect::Z3 => {}
            Some(_) => self.running = Some(running),
            None if deadline.is_cancelled() => {}
            None => {
                drop(running);
                self.pool.start_spare(&self.profile);
            }
        }
        Ok(reply)
    }

    fn catch_up(&mut self) -> Result<Running, SolverError> {
        let mut running = match self.running.take() {
            Some(running) => running,
            None => {
                let conversation = self.pool.take(&self.profile)?;
                Running { conversation, told: 0, stale_scopes: 0, needs_reset: !self.profile.is_framed() }
            }
        };
        let news = &self.journal[running.told..];
        if running.stale_scopes > 0 {
            running.conversation.send(&format!("(pop {})\n", running.stale_scopes), Expect::Silence);
        }
        if !news.is_empty() {
            running.conversation.send(news, Expect::Silence);
        }
        running.needs_reset |= news.contains("(declare-datatype") || news.contains("-rec ");
        Ok(Running { told: self.journal.len(), stale_scopes: 0, ..running })
    }

    /// Hands the process back. It cleans up while it is idle.
    fn release(&mut self) {
        let Some(Running { mut conversation, told, stale_scopes, needs_reset }) = self.running.take() else {
            return;
        };
        let open_scopes = stale_scopes + self.scopes.iter().filter(|&&start| start < told).count();
        let clean_up = if needs_reset {
            format!("(reset)\n{}", self.profile.preamble())
        } else {
            format!("(pop {})\n(push 1)\n", open_scopes + 1)
        };
        conversation.send(&clean_up, Expect::Silence);
        conversation.flush();
        self.pool.put(&self.profile, conversation);
    }
}

impl Drop for Channel<'_> {
    fn drop(&mut self) {
        self.release();
    }
}
