//! The commands given so far, kept so that they can be given again: under a wider logic, or to a new process.

/// A logic under which every translation is legal.
pub const WIDEST: &str = "ALL";

#[derive(Default)]
pub struct Transcript {
    /// `set-option` commands.
    pub options: String,
    pub logic: Option<String>,
    /// The commands that build the assertion stack.
    pub body: String,
}

impl Transcript {
    /// Whether the logic may lack the quantifiers, functions or arithmetic that programs turn into.
    /// `HORN` selects another engine rather than a fragment, so it stays.
    pub fn is_narrow(&self) -> bool {
        self.logic.as_deref().is_some_and(|logic| logic != WIDEST && logic != "HORN")
    }

    pub fn widen(&mut self) {
        self.logic = Some(WIDEST.to_owned());
    }

    pub fn set_logic(&self) -> String {
        self.logic.as_ref().map(|logic| format!("(set-logic {logic})\n")).unwrap_or_default()
    }

    /// The commands that take a fresh solver to the present state.
    pub fn replay(&self) -> String {
        [self.options.as_str(), &self.set_logic(), &self.body].concat()
    }
}
