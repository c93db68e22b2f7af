//! The command line. Nothing else in the crate depends on it.

mod aliases;
mod check;
mod delivery;
mod derive;
mod files;
mod flags;
mod fmt;
mod gate;
mod infer;
mod lsp;
mod manual;
mod merge;
mod output;
mod programs;
mod progress;
mod proving;
mod rewrite;
mod run;
mod settings;
mod shards;
mod vc;
mod verify;
mod writing;

use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::process::ExitCode;
use std::sync::LazyLock;

use clap::error::{ContextKind, ContextValue};
use clap::{ColorChoice, Parser, Subcommand};

use self::output::Output;
use crate::report::{Report, Verdict, printable};

/// The hidden subcommand that makes this executable a solver process.
const WORKER: &str = "solver-worker";

/// The hidden subcommand that proves a document for the language server.
const PROVER: &str = "lsp-prover";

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
    #[command(name = PROVER, hide = true)]
    Prover(settings::SettingsFile),
    #[command(hide = true)]
    Manual(manual::Arguments),
    #[command(name = WORKER, hide = true)]
    Worker,
}

const EXIT_CODES: &str = "\
Exit codes:
  0  success
  1  an obligation is not proved, a --deny rule fired, or the run or fmt --check failed
  2  bad usage or input
  3  vcgen or its solver broke";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Success = 0,
    NotProved = 1,
    BadInput = 2,
    Broken = 3,
}

impl Exit {
    fn of(report: &Report) -> Self {
        match report.result {
            Verdict::Proved | Verdict::Checked => Self::Success,
            Verdict::Failed => Self::NotProved,
            Verdict::Error if report.solver_broke() => Self::Broken,
            Verdict::Error => Self::BadInput,
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let Arguments { command, color } =
        Arguments::try_parse().unwrap_or_else(|error| with_hint(error).exit());
    let output = Output::new(color);
    let exit = contain_faults(|| match command {
        Command::Verify(it) => vcgen_specs::with_large_stack(|| verify::run(it, &output)),
        Command::Check(it) => vcgen_specs::with_large_stack(|| check::run(it, &output)),
        Command::Run(it) => vcgen_specs::with_large_stack(|| run::run(it, &output)),
        Command::Infer(it) => vcgen_specs::with_large_stack(|| infer::run(it, &output)),
        Command::Aliases(it) => vcgen_specs::with_large_stack(|| aliases::run(it, &output)),
        Command::Derive(it) => vcgen_specs::with_large_stack(|| derive::run(it, &output)),
        Command::Vc(it) => vcgen_specs::with_large_stack(|| vc::run(it, &output)),
        Command::Fmt(it) => vcgen_specs::with_large_stack(|| fmt::run(it, &output)),
        Command::Lsp(it) => vcgen_specs::with_large_stack(|| lsp::run(it)),
        Command::Prover(it) => vcgen_specs::with_large_stack(|| lsp::prove(it)),
        Command::Manual(it) => manual::run(it),
        Command::Merge(it) => merge::run(it, &output),
        Command::Worker => vcgen_solver::serve(),
    });
    ExitCode::from(exit as u8)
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

fn contain_faults(command: impl FnOnce() -> io::Result<Exit>) -> Exit {
    let fault = match panic::catch_unwind(AssertUnwindSafe(command)) {
        Ok(Ok(exit)) => return exit,
        Ok(Err(error)) => error.to_string(),
        Err(cause) => match cause.downcast_ref::<vcgen_specs::NoStack>() {
            Some(refusal) => refusal.to_string(),
            None => "vcgen broke; this is a bug in vcgen, not in your program".to_owned(),
        },
    };
    let _ = writeln!(io::stderr(), "error: {fault}");
    Exit::Broken
}

fn solver_name() -> String {
    format!("Z3 {}", vcgen_solver::z3_version())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_the_large_stack_is_a_broken_tool() {
        let run = |command: fn() -> io::Result<Exit>| {
            contain_faults(|| vcgen_specs::with_large_stack(command))
        };
        assert_eq!(run(|| panic!("on purpose")), Exit::Broken);
        assert_eq!(run(|| Ok(Exit::NotProved)), Exit::NotProved);
    }
}
