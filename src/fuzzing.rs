//! What the targets under `fuzz/` check, beside the absence of panics.

use std::io::Read;

use bumpalo::Bump;

use crate::front::Script;
use crate::program::{Annotations, Modality};
use crate::syntax::{Colour, Diagnostic, FileId, Reader, Sexp, Sources, parse, reformat, sanitize_lines};
use crate::vc::Context;
use crate::verify::{Options, Plan};
use crate::{svlib, translate};

/// Reading does not depend on how the input arrives, and formatting changes no token and is idempotent.
pub fn reader(bytes: &[u8]) {
    let (sources, file) = load(bytes);
    let whole = tokens(sources.reader(file));
    let (first, second) = bytes.split_at(bytes.len() / 2);
    assert_eq!(tokens(Reader::new(first.chain(second), file)).ok(), whole.clone().ok());
    parse(sources.contents(file), &Bump::new()).ok();
    match reformat(&sources, file) {
        // `cuvee fmt` refuses a file whose bytes it could not write back.
        Ok(_) if sources.encoding(file).encode(sources.contents(file)) != bytes => {}
        Ok(text) => {
            let (sources, file) = load(&sources.encoding(file).encode(&text));
            assert_eq!(tokens(sources.reader(file)), whole);
            assert_eq!(reformat(&sources, file), Ok(text));
        }
        Err(error) => show(&sources, &error),
    }
}

/// Whatever translates is well-sorted, and so is its translation.
pub fn cuvee(bytes: &[u8]) {
    let (sources, file) = load(bytes);
    if let Ok(translation) = translate(sources.contents(file), &Default::default()) {
        elaborate(sources.contents(file)).expect("what was copied is well-sorted");
        if let Err(error) = elaborate(&translation.text) {
            panic!("{}\nis not well-sorted: {error:?}", translation.text);
        }
    }
    generate_conditions(&sources, Plan::read(&sources, file, Modality::Wp, Options::default()));
}

pub fn svlib(bytes: &[u8]) {
    let (sources, file) = load(bytes);
    generate_conditions(&sources, svlib::plan(&sources, file, Options::default()));
}

fn load(bytes: &[u8]) -> (Sources, FileId) {
    let mut sources = Sources::default();
    let file = sources.load("input", bytes).expect("a slice can be read");
    (sources, file)
}

fn tokens(mut reader: Reader<impl Read>) -> Result<Vec<String>, Diagnostic> {
    Ok(reader.read_all(&Bump::new())?.iter().map(Sexp::to_string).collect())
}

fn elaborate(text: &str) -> Result<(), Diagnostic> {
    let (mut script, mut reader, arena) =
        (Script::new(Modality::Wp), Reader::new(text.as_bytes(), FileId(0)), Bump::new());
    while let Some(command) = reader.read(&arena)? {
        if let crate::front::Command::Exit = script.command(&command)? {
            break;
        }
    }
    Ok(())
}

fn generate_conditions(sources: &Sources, plan: Result<Plan, Diagnostic>) {
    let Ok(plan) = plan.inspect_err(|error| show(sources, error)) else { return };
    let context =
        Context { terms: &plan.terms, programs: &plan.programs, annotations: &Annotations::default() };
    for task in &plan.tasks {
        match context.conditions(&task.goal.subject) {
            Ok(conditions) => assert!(plan.terms.is_plain(conditions.formula(&plan.terms))),
            Err(error) => show(sources, &error),
        }
    }
}

fn show(sources: &Sources, error: &Diagnostic) {
    let shown = sources.render(error, Colour::Plain);
    assert_eq!(sanitize_lines(&shown), shown);
}

#[test]
fn the_targets_pass_on_some_of_their_seeds() {
    let cases = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/fmt");
    for entry in cases.read_dir().unwrap() {
        let bytes = std::fs::read(entry.unwrap().path()).unwrap();
        [reader, cuvee, svlib].iter().for_each(|target| target(&bytes));
    }
}
