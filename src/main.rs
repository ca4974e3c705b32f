//! The `lambent` command.

fn main() -> std::process::ExitCode {
    lambent::run_command_line()
}
