//! Holds back SIGTERM and SIGINT while a command is pending, so that it still gets an answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

const POLLING: Duration = Duration::from_millis(20);
/// That of a main thread.
const STACK_SIZE: usize = 8 << 20;

pub struct Interruption {
    is_idle: Arc<AtomicBool>,
    /// The signal that has been held back, or 0.
    signal: Arc<AtomicUsize>,
}

impl Interruption {
    /// Takes over the two signals for the rest of the process.
    pub fn install() -> io::Result<Interruption> {
        let interruption = Interruption { is_idle: Arc::new(true.into()), signal: Arc::default() };
        for signal in [SIGTERM, SIGINT] {
            flag::register_conditional_default(signal, interruption.is_idle.clone())?;
            flag::register_usize(signal, interruption.signal.clone(), signal as usize)?;
        }
        Ok(interruption)
    }

    /// Gives `respond` the result of `work`. After a signal it gets nothing, and then the process ends.
    pub fn guard<T: Send, R>(
        &self,
        work: impl FnOnce() -> T + Send,
        respond: impl FnOnce(Option<T>) -> R,
    ) -> R {
        self.is_idle.store(false, Ordering::SeqCst);
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            let worker = thread::Builder::new().stack_size(STACK_SIZE);
            worker.spawn_scoped(scope, move || sender.send(work()).ok()).ok();
            let result = loop {
                match receiver.recv_timeout(POLLING) {
                    Err(RecvTimeoutError::Timeout) if self.signal.load(Ordering::SeqCst) == 0 => {}
                    result => break result.ok(),
                }
            };
            let response = respond(result);
            self.is_idle.store(true, Ordering::SeqCst);
            if let signal @ 1.. = self.signal.load(Ordering::SeqCst) {
                low_level::emulate_default_handler(signal as i32).ok();
            }
            response
        })
    }
}
