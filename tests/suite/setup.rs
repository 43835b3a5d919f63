//! Finding Z3, and installing it. A stand-in for pip keeps these tests off the network.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::common::{BINARY, Run, Scratch, run, z3};

/// A machine with nothing on it but a copy of our binary.
struct Machine(Scratch);

impl Machine {
    fn new() -> Machine {
        let scratch = Scratch::new();
        fs::create_dir(scratch.path("path")).unwrap();
        fs::hard_link(BINARY, scratch.path("cuvee")).unwrap();
        Machine(scratch)
    }

    /// Puts a shell script at `path`. A shell writes it, since a file that one of our threads has open
    /// for writing while another starts a process cannot be executed.
    fn install(&self, path: &str, script: &str) {
        let write = r#"mkdir -p "${0%/*}" && cat >"$0" && chmod +x "$0""#;
        assert_eq!(
            run(Command::new("sh").args(["-c", write, &self.0.path(path)]), format!("#!/bin/sh\n{script}\n"))
                .status,
            0
        );
    }

    fn install_pip(&self) {
        let pinned = r#"case "$*" in *z3-solver==5.5.0.0*) ;; *) exit 1 ;; esac"#;
        self.install(
            "path/python3",
            &format!("{pinned}\n/bin/mkdir bin && /bin/ln -s '{}' bin/z3", z3().display()),
        );
    }

    fn cuvee(&self, argument: &str, variables: &[(&str, &str)]) -> Run {
        let mut command = Command::new(self.0.path("cuvee"));
        command.env_clear().env("PATH", self.0.path("path")).env("HOME", self.0.path("home"));
        run(command.envs(variables.iter().copied()).arg(argument), "(check-sat)")
    }
}

#[test]
fn without_z3_the_error_says_how_to_get_it_and_translation_works() {
    let machine = Machine::new();
    let missing = machine.cuvee("-z3", &[]);
    assert!(missing.status == 3 && missing.stderr.contains("cuvee setup"), "{missing:?}");
    assert!(missing.stdout.starts_with("(error \"z3 was not found"), "{missing:?}");
    assert_eq!(machine.cuvee("-cvc5", &[]).status, 3);
    assert_eq!(machine.cuvee("-", &[]).status, 0);
}

#[test]
fn each_place_comes_before_the_next() {
    let machine = Machine::new();
    let named = machine.0.path("named");
    machine.install("named", "echo found-named >&2");
    for (path, place) in
        [("path/z3", "path"), ("z3", "beside"), ("home/.local/share/cuvee/z3-5.5.0/z3", "data")]
    {
        machine.install(path, &format!("echo found-{place} >&2"));
        assert!(machine.cuvee("-z3", &[]).stderr.contains(&format!("found-{place}")), "{place}");
        assert!(machine.cuvee("-z3", &[("CUVEE_Z3", &named)]).stderr.contains("found-named"));
    }
}

#[test]
fn a_wrong_variable_is_an_error_even_if_another_z3_is_there() {
    let machine = Machine::new();
    symlink(z3(), machine.0.path("path/z3")).unwrap();
    assert_eq!(machine.cuvee("-z3", &[]).stdout, "sat\n");
    let wrong = machine.cuvee("-z3", &[("CUVEE_Z3", "/no/such/z3")]);
    assert!(wrong.status == 3 && wrong.stderr.contains("CUVEE_Z3"), "{wrong:?}");
}

#[test]
fn setup_may_run_concurrently_and_again() {
    let machine = Machine::new();
    machine.install_pip();
    let due = machine.0.path("home/.local/share/cuvee/z3-5.5.0/z3") + "\n";
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(machine.cuvee("setup", &[]).stdout, due));
        }
    });
    machine.install("path/python3", "exit 1");
    assert_eq!(machine.cuvee("setup", &[]).stdout, due);
    assert_eq!(machine.cuvee("-z3", &[]).stdout, "sat\n");
    assert_eq!(fs::read_dir(machine.0.path("home/.local/share/cuvee")).unwrap().count(), 1);
}

#[test]
fn a_failed_setup_says_why_and_installs_nothing() {
    let machine = Machine::new();
    assert!(machine.cuvee("setup", &[]).stderr.contains("Python with pip"));
    let broken_wheel = "/bin/mkdir bin && /bin/ln -s /bin/false bin/z3";
    for (pip, cause) in [("echo no network >&2; exit 1", "no network"), (broken_wheel, "no z3 that runs")] {
        machine.install("path/python3", pip);
        let failed = machine.cuvee("setup", &[]);
        assert!(failed.status == 3 && failed.stderr.contains(cause), "{failed:?}");
        assert!(machine.cuvee("-z3", &[]).stderr.contains("z3 was not found"));
    }
}

#[test]
fn under_the_launcher_a_missing_z3_is_installed_when_it_is_needed() {
    let (machine, automatic) = (Machine::new(), [("CUVEE_AUTO_SETUP", "1")]);
    machine.install_pip();
    assert_eq!(machine.cuvee("-", &automatic).stderr, "");
    let first = machine.cuvee("-z3", &automatic);
    assert!(first.stdout == "sat\n" && first.stderr.contains("cuvee setup"), "{first:?}");
    assert_eq!(machine.cuvee("-z3", &automatic).stderr, "");
}
