//! The command line: the one module that prints, and that decides the exit status.

mod array;
mod batch;
mod bench;
mod blank;
mod common;
mod compare;
mod desktop;
mod flags;
mod golden;
mod info;
mod manual;
mod outputs;
mod probe;
mod quiet;
mod render;
mod sequence;
mod suite;
mod verdict;
mod view;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::common::{Outcome, note};
use self::desktop::Program;
use crate::base::error::{Error, Result};
use crate::geometry::shapes::Shape;

/// A mesh renderer whose every pixel can be checked
#[derive(Parser)]
#[command(name = "lambent", version, max_term_width = 110, after_help = manual::OVERVIEW)]
#[command(override_usage = "lambent [INPUT]...\n       lambent <COMMAND> [OPTIONS]")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Open a window; this is also what `lambent [INPUT...]` does
    #[command(after_help = manual::VIEW)]
    View(view::Args),
    /// Draw a picture, with no display
    #[command(after_help = manual::RENDER)]
    Render(render::Args),
    /// Check an adapter, or another program's picture, against the CPU reference
    #[command(after_help = manual::COMPARE)]
    Compare(compare::Args),
    /// Explain one pixel: its fragments, and each term of their light
    #[command(after_help = manual::PROBE)]
    Probe(probe::Args),
    /// Check a folder of scenes against the golden pictures beside them
    #[command(after_help = manual::TEST)]
    Test(golden::Args),
    /// Draw many files with one device, and print a line of JSON for each
    #[command(after_help = manual::BATCH)]
    Batch(batch::Args),
    /// Describe a model
    #[command(after_help = manual::INFO)]
    Info(info::Args),
    /// Time frames, their stages, and the cost of each feature
    #[command(after_help = manual::BENCH)]
    Bench(bench::Args),
    /// List the graphics adapters
    Adapters(info::AdapterArgs),
    /// Set Lambent up as a Linux desktop's viewer and thumbnailer of models, or undo that
    #[command(after_help = manual::DESKTOP)]
    Desktop(desktop::Args),
    /// Print a shell's completion script
    Completions(manual::CompletionArgs),
    /// Print the manual page
    Man(manual::ManArgs),
}

/// Runs the `lambent` command. It is not part of the library's interface.
pub fn main() -> ExitCode {
    ExitCode::from(exit_status(std::env::args_os(), Program::Executable))
}

/// As [`main`], from a launcher script, whose path is the first of the `arguments`. It is not part
/// of the library's interface.
pub fn main_of_script(arguments: Vec<OsString>) -> u8 {
    let program = Program::Script(arguments.first().map(Into::into).unwrap_or_default());
    let status = exit_status(arguments.into_iter(), program);
    // Rust's runtime does this for an executable.
    _ = std::io::Write::flush(&mut std::io::stdout());
    status
}

fn exit_status(arguments: impl Iterator<Item = OsString>, program: Program) -> u8 {
    let cli = Cli::parse_from(with_command(flags::join_switches(arguments)));
    quiet::hide_recovered_panics();
    match run(&cli.command, &program) {
        Ok(Outcome::Done) => 0,
        Ok(Outcome::Failed) => 1,
        Err(error) => {
            note(format_args!("error: {error}"));
            match error {
                Error::Io { .. } | Error::Input { .. } | Error::Invalid { .. } => 2,
                Error::NoAdapter(_)
                | Error::Unsupported(_)
                | Error::Device(_)
                | Error::NoDisplay(_) => 3,
            }
        }
    }
}

/// Puts `view` in front of arguments that name no command.
fn with_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let command = Cli::command();
    let is_own = |word: &OsString| {
        // A bare word that is no file or shape is more likely a mistyped command, which clap
        // explains.
        let is_input = word.to_str().is_none_or(|word| {
            !word.chars().all(char::is_alphabetic) || word.parse::<Shape>().is_ok()
        });
        ["-h", "--help", "-V", "--version"]
            .iter()
            .any(|flag| word == flag)
            || command.find_subcommand(word).is_some()
            || !is_input && !Path::new(word).exists()
    };
    if !arguments.get(1).is_some_and(is_own) {
        arguments.insert(arguments.len().min(1), "view".into());
    }
    arguments
}

impl Command {
    fn backend(&self) -> Option<&common::BackendArgs> {
        match self {
            Self::View(args) => Some(&args.backend),
            Self::Render(args) => Some(&args.backend),
            Self::Compare(args) => Some(&args.backend),
            Self::Probe(args) => Some(&args.backend),
            Self::Test(args) => Some(&args.backend),
            Self::Batch(args) => Some(&args.backend),
            Self::Bench(args) => Some(&args.backend),
            Self::Info(_)
            | Self::Adapters(_)
            | Self::Desktop(_)
            | Self::Completions(_)
            | Self::Man(_) => None,
        }
    }
}

fn run(command: &Command, program: &Program) -> Result<Outcome> {
    // First of all, since the pool's size is fixed once anything has used it.
    if let Some(backend) = command.backend() {
        backend.set_threads()?;
    }
    match command {
        Command::View(args) => view::run(args),
        Command::Render(args) => render::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Probe(args) => probe::run(args),
        Command::Test(args) => golden::run(args),
        Command::Batch(args) => batch::run(args),
        Command::Completions(args) => Ok(manual::completions(args, Cli::command())),
        Command::Man(args) => manual::man(args, Cli::command()),
        Command::Info(args) => info::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Adapters(args) => info::adapters(args),
        Command::Desktop(args) => desktop::run(args, program),
    }
}
