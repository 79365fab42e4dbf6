//! The `alem` command.

fn main() -> std::process::ExitCode {
    alem::run_command_line()
}
