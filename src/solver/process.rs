//! A solver's process: pipes that never block us, and an end that comes with ours.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

use super::Solver;
use super::error::excerpt;
use crate::syntax::sanitize;

const CHUNK: usize = 64 * 1024;
const STDERR_KEPT: usize = 300;

/// Kills a process group when its standard input closes. Only we hold the other end of that pipe, so
/// this happens however we die, even by SIGKILL, and it reaches the children of a wrapper script too.
const GUARD: &str = r#"read -r group || exit; read -r _; kill -s KILL -- "-$group""#;

pub struct Process {
    child: Child,
    guard: Option<Child>,
    stdin: Option<ChildStdin>,
    stdout: Option<ChildStdout>,
    stderr: Option<ChildStderr>,
    unsent: VecDeque<u8>,
    /// Whether its input closes once all is sent.
    is_finishing: bool,
    stderr_tail: Vec<u8>,
    status: Option<ExitStatus>,
    is_traced: bool,
    buffer: Box<[u8]>,
}

impl Process {
    pub fn start(solver: &Solver) -> io::Result<Process> {
        // Where there is no shell, the end of its input is all that tells a solver of our death.
        let mut guard = start_guard().ok();
        let mut command = Command::new(&solver.program);
        command.args(&solver.arguments).process_group(0);
        let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = spawned.inspect_err(|_| dismiss(guard.take()))?;
        if let Some(orders) = guard.as_mut().and_then(|guard| guard.stdin.as_mut()) {
            orders.write_all(format!("{}\n", child.id()).as_bytes()).ok();
        }
        let process = Process {
            stdin: child.stdin.take(),
            stdout: child.stdout.take(),
            stderr: child.stderr.take(),
            child,
            guard,
            unsent: VecDeque::new(),
            is_finishing: false,
            stderr_tail: Vec::new(),
            status: None,
            is_traced: solver.is_traced,
            buffer: vec![0; CHUNK].into(),
        };
        never_block(&process.stdin)?;
        never_block(&process.stdout)?;
        never_block(&process.stderr)?;
        Ok(process)
    }

    /// Queues text, which `exchange` writes as fast as the solver takes it.
    pub fn send(&mut self, text: &str) {
        self.trace(">", text.as_bytes());
        if self.stdin.is_some() {
            self.unsent.extend(text.as_bytes());
        }
    }

    pub fn unsent(&self) -> usize {
        self.unsent.len()
    }

    /// Closes the solver's input after what is queued.
    pub fn finish(&mut self) {
        self.is_finishing = true;
    }

    /// Moves what the pipes take and give within `patience`, appending the solver's output to `received`.
    /// False when no more output can come.
    pub fn exchange(&mut self, patience: Duration, received: &mut Vec<u8>) -> bool {
        self.write();
        let [has_output, has_diagnostics, _] = self.wait(patience);
        if has_diagnostics {
            self.read_stderr();
        }
        // Another process may hold the pipe open, so its end alone does not tell of the solver's.
        let has_exited = !has_output && self.has_exited();
        if has_output || has_exited {
            let count = read(&mut self.stdout, &mut self.buffer);
            self.trace("<", &self.buffer[..count]);
            received.extend_from_slice(&self.buffer[..count]);
            if has_exited && count == 0 {
                self.stdout = None;
            }
        }
        self.stdout.is_some()
    }

    /// Ends the process, and says how it ended and what it wrote last to its standard error.
    pub fn last_words(&mut self) -> String {
        self.kill();
        self.read_stderr();
        let status = self.status.map_or("no exit status".to_owned(), |status| status.to_string());
        match excerpt(&String::from_utf8_lossy(&self.stderr_tail)) {
            tail if tail.is_empty() => status,
            tail => format!("{status}; {tail}"),
        }
    }

    pub fn write(&mut self) {
        while let (Some(stdin), false) = (&mut self.stdin, self.unsent.is_empty()) {
            match stdin.write(self.unsent.as_slices().0) {
                Ok(count) => drop(self.unsent.drain(..count)),
                Err(error) if is_transient(&error) => return,
                Err(_) => self.stdin = None,
            }
        }
        self.unsent.clear();
        if self.is_finishing {
            self.stdin = None;
        }
    }

    /// Which of standard output, error and input are ready.
    fn wait(&self, patience: Duration) -> [bool; 3] {
        let pipes = [
            self.stdout.as_ref().map(|pipe| PollFd::new(pipe, PollFlags::IN)),
            self.stderr.as_ref().map(|pipe| PollFd::new(pipe, PollFlags::IN)),
            self.stdin.as_ref().filter(|_| self.unsent() > 0).map(|pipe| PollFd::new(pipe, PollFlags::OUT)),
        ];
        let mut open: Vec<PollFd<'_>> = pipes.iter().flatten().cloned().collect();
        // An interrupted wait reports nothing as ready, and the caller comes back.
        poll(&mut open, Timespec::try_from(patience).ok().as_ref()).ok();
        let mut ready = open.iter().map(|pipe| !pipe.revents().is_empty());
        [0, 1, 2].map(|index| pipes[index].is_some() && ready.next() == Some(true))
    }

    fn read_stderr(&mut self) {
        let count = read(&mut self.stderr, &mut self.buffer);
        self.trace("!", &self.buffer[..count]);
        self.stderr_tail.extend_from_slice(&self.buffer[..count]);
        self.stderr_tail.drain(..self.stderr_tail.len().saturating_sub(STDERR_KEPT));
    }

    /// Does not reap the process, so that its id cannot be another's by the time we kill its group.
    pub fn has_exited(&self) -> bool {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        !matches!(waitid(WaitId::Pid(Pid::from_child(&self.child)), options), Ok(None))
    }

    fn kill(&mut self) {
        if self.status.is_none() {
            kill_process_group(Pid::from_child(&self.child), Signal::KILL).ok();
            self.child.kill().ok();
            dismiss(self.guard.take());
            self.status = Some(self.child.wait().unwrap_or_default());
        }
    }

    fn trace(&self, direction: &str, bytes: &[u8]) {
        if self.is_traced {
            let text = String::from_utf8_lossy(bytes);
            super::log(
                &text.lines().map(|line| format!("{direction} {}\n", sanitize(line))).collect::<String>(),
            );
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

fn start_guard() -> io::Result<Child> {
    let mut shell = Command::new("/bin/sh");
    // In a group of its own, it survives the Ctrl-C that kills us.
    shell.args(["-c", GUARD]).env_clear().process_group(0);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
}

fn dismiss(guard: Option<Child>) {
    if let Some(mut guard) = guard {
        guard.kill().ok();
        guard.wait().ok();
    }
}

fn never_block(pipe: &Option<impl AsFd>) -> io::Result<()> {
    pipe.iter().try_for_each(|pipe| Ok(rustix::io::ioctl_fionbio(pipe, true)?))
}

/// Reads what is there, and forgets a pipe that has ended.
fn read(pipe: &mut Option<impl Read>, buffer: &mut [u8]) -> usize {
    match pipe.as_mut().map(|pipe| pipe.read(buffer)) {
        Some(Ok(count)) if count > 0 => return count,
        Some(Err(error)) if is_transient(&error) => {}
        _ => *pipe = None,
    }
    0
}

fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
