//! The assertions as the user wrote them, for `get-assertions`.

use crate::syntax::{Sexp, sanitize_lines};

#[derive(Default)]
pub struct Assertions {
    /// SMT-LIB's `:produce-assertions`.
    pub is_kept: bool,
    texts: Vec<String>,
    /// How many there were at each `push`.
    levels: Vec<usize>,
}

impl Assertions {
    /// Notes a command that asserts. One such as `verify-proc`, which has no term, stands for itself.
    pub fn add(&mut self, command: &Sexp) {
        if self.is_kept {
            self.texts.push(match command.form() {
                Some(("assert", [term])) => term.to_string(),
                _ => command.to_string(),
            });
        }
    }

    pub fn push(&mut self) {
        self.levels.push(self.texts.len());
    }

    pub fn pop(&mut self) {
        self.texts.truncate(self.levels.pop().unwrap_or_default());
    }

    pub fn clear(&mut self) {
        (self.texts, self.levels) = Default::default();
    }

    pub fn reply(&self) -> Option<String> {
        self.is_kept.then(|| sanitize_lines(&format!("({})", self.texts.join("\n "))))
    }
}
