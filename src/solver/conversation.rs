//! The protocol: requests go out ahead of their replies, and each reply ends with its request's marker.
//!
//! After each request we ask the solver to `echo` a text that no user and no earlier request can know.
//! All output before that text is the reply, so an answer that is missing, stale, repeated or cut
//! short is noticed, and is never taken for that of another query.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::error::excerpt;
use super::process::Process;
use super::{Answer, Deadline, Expect, Reply, Solver, SolverError};

/// How long a cancellation may go unnoticed.
const TICK: Duration = Duration::from_millis(4);
/// How long output that cannot become a good reply may go on, so that an error message arrives whole.
const GRACE: Duration = Duration::from_secs(1);
const LONGEST_COMPLAINT: usize = 256 << 10;
const LONGEST_REPLY: usize = 256 << 20;

pub struct Conversation {
    process: Process,
    solver: Solver,
    nonce: u32,
    /// The requests without a reply, oldest first.
    waiting: VecDeque<Expect>,
    sent: u64,
    /// Whether the newest request still lacks its marker.
    is_open: bool,
    /// Output, of which all before `line_start` is dealt with and all before `searched` has no new line.
    received: Vec<u8>,
    line_start: usize,
    searched: usize,
    /// The complete lines of the oldest request's reply.
    reply: String,
    wrong_since: Option<Instant>,
    has_ended: bool,
}

impl Conversation {
    pub fn start(solver: &Solver) -> Result<Conversation, SolverError> {
        let process = Process::start(solver).map_err(|error| SolverError::Unusable {
            solver: solver.name().to_owned(),
            cause: error.to_string(),
        })?;
        Ok(Conversation {
            process,
            solver: solver.clone(),
            nonce: fastrand::u32(..),
            waiting: VecDeque::new(),
            sent: 0,
            is_open: false,
            received: Vec::new(),
            line_start: 0,
            searched: 0,
            reply: String::new(),
            wrong_since: None,
            has_ended: false,
        })
    }

    /// Queues a request of whole lines. It never blocks.
    pub fn send(&mut self, commands: &str, expect: Expect) {
        self.close_request();
        self.process.send(commands);
        self.sent += 1;
        self.waiting.push_back(expect);
        self.is_open = true;
    }

    /// Adds commands without a reply to the newest request, if that has none either and is still open.
    pub fn append(&mut self, commands: &str) -> bool {
        let fits = self.is_open && self.waiting.back() == Some(&Expect::Silence);
        if fits {
            self.process.send(commands);
        }
        fits
    }

    fn close_request(&mut self) {
        if std::mem::take(&mut self.is_open) {
            self.process.send(&format!("(echo \"{}\")\n", self.marker(self.sent - 1)));
        }
    }

    /// Lets the solver begin on what is queued.
    pub fn flush(&mut self) {
        self.close_request();
        self.process.write();
    }

    /// Ends the solver's input after what is queued.
    pub fn finish(&mut self) {
        self.close_request();
        self.process.finish();
    }

    pub fn unsent_bytes(&self) -> usize {
        self.process.unsent()
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended || self.process.has_exited()
    }

    /// The reply to the oldest request that has none, or `None` if it is not there by the deadline.
    /// After an error the conversation is of no further use.
    pub fn receive(&mut self, deadline: &Deadline) -> Result<Option<Reply>, SolverError> {
        self.close_request();
        let Some(&expect) = self.waiting.front() else { return Ok(None) };
        let marker = self.marker(self.sent - self.waiting.len() as u64);
        let mut is_last_look = false;
        while !self.read_up_to(&marker) {
            if self.has_ended || self.has_gone_wrong(expect, &marker) {
                return self.break_off(expect).map(Some);
            }
            if is_last_look {
                return Ok(None);
            }
            let remaining = deadline.remaining();
            is_last_look = remaining.is_zero();
            self.has_ended = !self.process.exchange(remaining.min(TICK), &mut self.received);
        }
        self.waiting.pop_front();
        self.wrong_since = None;
        let output = std::mem::take(&mut self.reply);
        expect.judge(&output).map(Some).ok_or_else(|| self.junk(&output, expect))
    }

    /// The reply to the newest request. A refusal of any before it is an error.
    pub fn receive_last(&mut self, deadline: &Deadline) -> Result<Option<Reply>, SolverError> {
        loop {
            match self.receive(deadline)? {
                Some(Reply::Refusal(text)) if !self.waiting.is_empty() => {
                    return Err(SolverError::rejected(&self.solver, &text));
                }
                Some(_) if !self.waiting.is_empty() => {}
                last => return Ok(last),
            }
        }
    }

    fn marker(&self, request: u64) -> String {
        format!("@{:08x}-{request}@", self.nonce)
    }

    /// Moves complete lines into the reply, and says whether the marker was among them.
    fn read_up_to(&mut self, marker: &str) -> bool {
        while let Some(length) = self.received[self.searched..].iter().position(|&byte| byte == b'\n') {
            let line = String::from_utf8_lossy(&self.received[self.line_start..self.searched + length]);
            self.searched += length + 1;
            self.line_start = self.searched;
            let line = line.trim_end();
            if let Some(before) = line.strip_suffix('"').unwrap_or(line).strip_suffix(marker) {
                self.reply.push_str(before.strip_suffix('"').unwrap_or(before));
                return true;
            }
            // Some solvers acknowledge whatever they are told, `echo` included.
            let is_filler = line.is_empty() || line.starts_with(';') && self.reply.is_empty();
            if line != "success" && !is_filler {
                self.reply.extend([line, "\n"]);
            }
        }
        self.received.drain(..self.line_start);
        (self.line_start, self.searched) = (0, self.received.len());
        false
    }

    fn has_gone_wrong(&mut self, expect: Expect, marker: &str) -> bool {
        let length = self.reply.len() + self.received.len();
        if length > LONGEST_REPLY {
            return true;
        }
        if matches!(expect, Expect::Information | Expect::Anything) {
            return false;
        }
        let unfinished = self.received.strip_prefix(b"\"").unwrap_or(&self.received);
        let is_on_course = match self.reply.split_once('\n') {
            None => marker.as_bytes().starts_with(unfinished) || unfinished.starts_with(marker.as_bytes()),
            Some((first, rest)) => {
                let may_be_model = rest.is_empty() || rest.starts_with('(');
                expect == Expect::Answer && Answer::from_word(first).is_some() && may_be_model
            }
        };
        self.wrong_since =
            if is_on_course { None } else { self.wrong_since.or_else(|| Some(Instant::now())) };
        self.wrong_since.is_some_and(|since| since.elapsed() > GRACE || length > LONGEST_COMPLAINT)
    }

    /// Ends a conversation whose marker will not come. Only a refusal counts without one, since some
    /// solvers exit after an error.
    fn break_off(&mut self, expect: Expect) -> Result<Reply, SolverError> {
        let output = std::mem::take(&mut self.reply) + &String::from_utf8_lossy(&self.received);
        self.received.clear();
        (self.line_start, self.searched) = (0, 0);
        let has_exited = std::mem::replace(&mut self.has_ended, true);
        let mut last_words = self.process.last_words();
        if let Some(refusal @ Reply::Refusal(_)) = expect.judge(&output) {
            self.waiting.pop_front();
            return Ok(refusal);
        }
        if !has_exited {
            return Err(self.junk(&output, expect));
        }
        if !output.is_empty() {
            last_words += &format!("; its last output was `{}`", excerpt(&output));
        }
        Err(SolverError::Exited { solver: self.solver.name().to_owned(), last_words })
    }

    fn junk(&self, output: &str, expect: Expect) -> SolverError {
        let text = if output.is_empty() { "nothing".to_owned() } else { format!("`{}`", excerpt(output)) };
        SolverError::Junk { solver: self.solver.name().to_owned(), text, due: expect.description() }
    }
}
