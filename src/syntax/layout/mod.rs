//! Indented text for S-expressions: generated ones, and whole files with their comments.

mod node;
mod printer;
mod style;

use bumpalo::Bump;

use super::{Diagnostic, FileId, Sexp, Sources};
use node::{Node, Original};
use printer::Printer;

/// Appends `sexp`, indented, without a last line end. The text is linear in size at any depth.
pub fn layout(sexp: &Sexp, out: &mut String) {
    Printer::new(out, "\n").node(&Node::generated(sexp, &Bump::new()), 0);
}

/// A whole file laid out afresh, with the tokens, comments and kind of line end that it has.
pub fn reformat(sources: &Sources, file: FileId) -> Result<String, Diagnostic> {
    let text = sources.contents(file);
    let line_end = match text.find(['\r', '\n']).map(|first| &text.as_bytes()[first..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    };
    let mut out = String::with_capacity(text.len());
    let mut printer = Printer::new(&mut out, line_end);
    let (mut reader, mut original, mut arena) =
        (sources.reader(file), Original::new(sources, file), Bump::new());
    loop {
        let command = reader.read(&arena)?;
        original.through(command.as_ref(), &arena).iter().for_each(|node| printer.top_level(node));
        if command.is_none() {
            printer.finish();
            return Ok(out);
        }
        arena.reset();
    }
}
