//! What a solver may say to a request, and what it means.

use std::fmt;

/// A solver's answer to `check-sat`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    Unknown(Reason),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The deadline passed or was cancelled.
    Timeout,
    /// The solver said `unknown`.
    GaveUp,
}

impl Answer {
    pub fn from_word(word: &str) -> Option<Answer> {
        match word {
            "sat" => Some(Answer::Sat),
            "unsat" => Some(Answer::Unsat),
            "unknown" => Some(Answer::Unknown(Reason::GaveUp)),
            _ => None,
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Answer::Sat => "sat",
            Answer::Unsat => "unsat",
            Answer::Unknown(_) => "unknown",
        })
    }
}

/// What a request calls for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expect {
    /// Declarations, assertions and the like.
    Silence,
    /// `check-sat` and its kin.
    Answer,
    /// A `get-…` command of the standard, whose reply is anything but an answer.
    Information,
    /// A solver's own command, which prints what it likes.
    Anything,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Silence,
    /// An answer, and the model that some options make a solver print after it.
    Answer(Answer, String),
    Text(String),
    /// Output with an error or `unsupported` in it.
    Refusal(String),
}

impl Expect {
    pub(super) fn description(self) -> &'static str {
        match self {
            Expect::Silence => "no output",
            Expect::Answer => "`sat`, `unsat` or `unknown`",
            Expect::Information | Expect::Anything => "a reply",
        }
    }

    /// The meaning of a complete output, or `None` if it is not what was called for.
    pub(super) fn judge(self, output: &str) -> Option<Reply> {
        if is_refusal(output) {
            return Some(Reply::Refusal(output.to_owned()));
        }
        match self {
            Expect::Silence => output.is_empty().then_some(Reply::Silence),
            Expect::Information if has_answer(output) => None,
            Expect::Information | Expect::Anything => Some(Reply::Text(output.to_owned())),
            Expect::Answer => {
                let (word, rest) = output.split_once('\n')?;
                let answer = Answer::from_word(word.trim())?;
                let is_model = answer != Answer::Unsat && rest.starts_with('(') && !has_answer(rest);
                (rest.is_empty() || is_model).then(|| Reply::Answer(answer, rest.to_owned()))
            }
        }
    }
}

fn is_refusal(output: &str) -> bool {
    let is_error = |line: &str| line.trim_start().starts_with("(error \"");
    output.starts_with("unsupported\n") || output.lines().any(is_error)
}

fn has_answer(output: &str) -> bool {
    output.lines().any(|line| Answer::from_word(line).is_some())
}

/// The first message of a refusal, without the place that Z3 gives, which is in text that the user never saw.
pub fn complaint(refusal: &str) -> String {
    let Some((_, rest)) = refusal.split_once("(error \"") else { return "it is unsupported".to_owned() };
    let message = rest
        .split_once(
            "\")
",
        )
        .or(rest.rsplit_once("\")"))
        .map_or(rest, |(first, _)| first);
    let placed = message.strip_prefix("line ").and_then(|placed| placed.split_once(": "));
    placed.map_or(message, |(_, cause)| cause).replace("\"\"", "\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_bare_word_is_unsat() {
        assert_eq!(Expect::Answer.judge("unsat\n"), Some(Reply::Answer(Answer::Unsat, String::new())));
        let others =
            ["", "uns\n", "unsat", "unsatisfiable\n", "unsat\nunsat\n", "sat\nunsat\n", "x\nunsat\n"];
        for output in others.into_iter().chain(["unsat\n(junk)\n", "unsat sat\n", "sat\n()\nunsat\n"]) {
            assert_eq!(Expect::Answer.judge(output), None, "{output:?}");
        }
    }

    #[test]
    fn an_answer_is_no_model() {
        assert_eq!(Expect::Information.judge("unsat\n"), None);
        assert_eq!(Expect::Information.judge("(unsat)\n"), Some(Reply::Text("(unsat)\n".to_owned())));
    }

    #[test]
    fn an_error_spoils_the_answer_beside_it() {
        for output in ["(error \"a\")\nunsat\n", "unsat\n(error \"a\")\n", "unsupported\nunsat\n"] {
            assert_eq!(Expect::Answer.judge(output), Some(Reply::Refusal(output.to_owned())));
        }
    }
}
