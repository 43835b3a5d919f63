//! The tutorial's commands give the output that it shows.

use std::fs;

use crate::common::{self, Scratch, command, read};
use crate::verdicts::SETTINGS;

/// Each `smt2` block is saved under the name that the next command uses, and each `console` block is run.
#[test]
fn the_commands_print_what_the_tutorial_shows() {
    let (page, scratch) = (read("docs/tutorial.md"), Scratch::new());
    let (mut script, mut commands) = ("", 0);
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("smt2", text) => script = text,
            ("console", text) => {
                let (line, shown) = text.split_once('\n').unwrap();
                let words: Vec<&str> = line.strip_prefix("$ cuvee ").unwrap().split(' ').collect();
                fs::write(scratch.path(words.iter().find(|word| word.ends_with(".smt2")).unwrap()), script)
                    .unwrap();
                let run = common::run(command().current_dir(scratch.path("")).args(words).args(SETTINGS), "");
                assert_eq!(run.stderr + &run.stdout, shown, "{line}");
                commands += 1;
            }
            (language, _) => panic!("a block in `{language}` is not checked"),
        }
    }
    assert!(commands >= 5);
}

#[test]
fn the_commands_print_what_the_readme_shows() {
    let page = read("README.md");
    let sessions = page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
    let commands: Vec<&str> = sessions.flat_map(|session| session.split("$ ./cuvee ").skip(1)).collect();
    assert_eq!(commands.len(), 3);
    for (line, shown) in commands.into_iter().filter_map(|text| text.split_once('\n')) {
        let settings = if line.starts_with("verify") { &SETTINGS[..] } else { &[] };
        let run = common::run(command().args(line.split(' ')).args(settings), "");
        assert_eq!(run.stderr + &run.stdout, shown, "{line}");
    }
}
