//! The options that concern our own output, and so are kept back from a solver that we drive.

use std::fs::File;
use std::io::{self, Write};

use crate::syntax::{Shape, sanitize_lines};

/// Where answers go, as the script's options have it.
pub struct Channel<'a> {
    standard: &'a mut dyn Write,
    redirected: Option<Box<dyn Write>>,
    pub prints_success: bool,
    regular: String,
    diagnostic: String,
}

impl<'a> Channel<'a> {
    pub fn new(standard: &'a mut dyn Write) -> Self {
        let [regular, diagnostic] = ["stdout", "stderr"].map(str::to_owned);
        Channel { standard, redirected: None, prints_success: false, regular, diagnostic }
    }

    pub fn say(&mut self, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let out: &mut dyn Write = match &mut self.redirected {
            Some(file) => file,
            None => self.standard,
        };
        out.write_all(text.as_bytes())?;
        out.flush()
    }

    /// The response to a command that went well and has nothing to tell.
    pub fn success(&self) -> &'static str {
        if self.prints_success { "success\n" } else { "" }
    }

    /// The value of an option of ours.
    pub fn get(&self, name: &str) -> Option<String> {
        match name {
            ":print-success" => Some(self.prints_success.to_string()),
            ":regular-output-channel" => Some(string_literal(&self.regular)),
            ":diagnostic-output-channel" => Some(string_literal(&self.diagnostic)),
            _ => None,
        }
    }

    /// Sets an option that `get` knows, and gives the response.
    pub fn set(&mut self, name: &str, value: Option<Shape>) -> String {
        let outcome = match (name, value) {
            (":print-success", Some(Shape::Symbol(truth @ ("true" | "false")))) => {
                self.prints_success = truth == "true";
                Ok(())
            }
            (":print-success", _) => Err(format!("{name} takes true or false")),
            (":regular-output-channel", Some(Shape::String(target))) => {
                self.redirect(target).map_err(|error| format!("cannot write {target}: {error}"))
            }
            (_, Some(Shape::String(target))) => {
                target.clone_into(&mut self.diagnostic);
                Ok(())
            }
            _ => Err(format!("{name} takes a string")),
        };
        outcome.map_or_else(|message| error_response(&message), |()| self.success().to_owned())
    }

    fn redirect(&mut self, target: &str) -> io::Result<()> {
        self.redirected = match target {
            "stdout" => None,
            "stderr" => Some(Box::new(io::stderr())),
            path => Some(Box::new(File::options().create(true).append(true).open(path)?)),
        };
        target.clone_into(&mut self.regular);
        Ok(())
    }
}

pub fn string_literal(text: &str) -> String {
    format!("\"{}\"", sanitize_lines(text).replace('"', "\"\""))
}

/// SMT-LIB's response to a command that failed.
pub fn error_response(message: &str) -> String {
    format!("(error {})\n", string_literal(message))
}
