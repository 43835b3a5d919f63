//! The `cuvee` command.

fn main() -> std::process::ExitCode {
    cuvee::command_line()
}
