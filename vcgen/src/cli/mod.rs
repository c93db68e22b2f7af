//! The command line. Nothing else in the crate depends on it.

mod aliases;
mod check;
mod derive;
mod exit;
mod flags;
mod fmt;
mod infer;
mod lsp;
mod manual;
mod merge;
mod output;
mod progress;
mod proving;
mod reporting;
mod rewrite;
mod run;
mod settings;
mod shards;
mod shared_flags;
mod vc;
mod verify;
mod writing;

use std::io;
use std::path::Path;
use std::process::ExitCode;
use std::sync::LazyLock;

use clap::error::{ContextKind, ContextValue};
use clap::{ColorChoice, CommandFactory, Parser, Subcommand};
use vcgen_specs::with_large_stack;

use self::exit::{EXIT_CODES, Exit};
use self::output::Output;
use crate::faults::catch_faults;
use crate::report::printable;
use crate::verifier::solver_name;

static VERSION: LazyLock<String> =
    LazyLock::new(|| format!("{} ({})", env!("CARGO_PKG_VERSION"), solver_name()));

#[derive(Parser)]
#[command(name = "vcgen", about, version = VERSION.as_str(), after_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// When to colour the output
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    /// Prove programs correct
    Verify(verify::Arguments),
    /// Join the JSON reports of a sharded run
    Merge(merge::Arguments),
    /// Check syntax and types, with no solver
    Check(check::Arguments),
    /// Execute a program, checking its annotations on the way
    Run(run::Arguments),
    /// Find the invariants and variants that a file lacks, and print them as a diff
    Infer(infer::Arguments),
    /// List each procedure's alias combinations, and the body that each runs
    Aliases(aliases::Arguments),
    /// Find and prove the alternatives that procedures lack, and print them as a diff
    Derive(derive::Arguments),
    /// Print the verification conditions, body by body
    Vc(vc::Arguments),
    /// Lay files out in the standard style
    Fmt(fmt::Arguments),
    /// Serve an editor, by the Language Server Protocol
    Lsp(lsp::Arguments),
    #[command(name = lsp::PROVER, hide = true)]
    Prover(settings::SettingsFile),
    #[command(hide = true)]
    Manual(manual::Arguments),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    // For a build in which this did not happen before `main`.
    vcgen_solver::serve_if_worker();
    let Arguments { command, color } =
        Arguments::try_parse().unwrap_or_else(|error| with_hint(error).exit());
    let output = Output::new(color);
    let work = || run(command, &output).map_err(|error| error.to_string());
    let exit = catch_faults(|| with_large_stack(work)).unwrap_or_else(|fault| {
        output.aside(format!("error: {fault}\n"));
        Exit::Broken
    });
    ExitCode::from(exit as u8)
}

fn run(command: Command, output: &Output) -> io::Result<Exit> {
    match command {
        Command::Verify(flags) => verify::run(flags, output),
        Command::Merge(flags) => merge::run(flags, output),
        Command::Check(flags) => check::run(flags, output),
        Command::Run(flags) => run::run(flags, output),
        Command::Infer(flags) => infer::run(flags, output),
        Command::Aliases(flags) => aliases::run(flags, output),
        Command::Derive(flags) => derive::run(flags, output),
        Command::Vc(flags) => vc::run(flags, output),
        Command::Fmt(flags) => fmt::run(flags, output),
        Command::Lsp(flags) => lsp::run(flags),
        Command::Prover(flags) => lsp::prove(flags),
        Command::Manual(flags) => manual::run(flags, Arguments::command()),
    }
}

/// For a path in the place of a subcommand.
fn with_hint(mut error: clap::Error) -> clap::Error {
    if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
        && (word.ends_with(".acl") || Path::new(word).exists())
    {
        let hint = format!("to prove it, use `vcgen verify {}`", printable(word));
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![hint.into()]));
    }
    error
}
