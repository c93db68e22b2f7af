//! `vcgen lsp`, and the hidden subcommand that proves for it.

use std::process::Command;
use std::{env, io};

use super::exit::Exit;
use super::flags::Selection;
use super::proving::Proving;
use super::settings::{Settings, SettingsFile};
use crate::lsp;
use crate::verifier::Verifier;

/// The hidden subcommand.
pub(super) const PROVER: &str = "lsp-prover";

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Speak on standard input and output, as it does in any case; some editors pass this
    #[arg(long)]
    stdio: bool,
}

pub(super) fn run(_: Arguments) -> io::Result<Exit> {
    let program = env::current_exe()?;
    let prover = move || {
        let mut command = Command::new(&program);
        command.arg(PROVER);
        command
    };
    let was_shut_down = lsp::serve(Box::new(prover), verifier(&Settings::default()).options.cache)?;
    // The protocol asks for 1 after an exit with no shutdown.
    Ok(if was_shut_down { Exit::Success } else { Exit::NotProved })
}

pub(super) fn prove(file: SettingsFile) -> io::Result<Exit> {
    let settings = file.read().map_err(|error| error.explanation.message);
    lsp::prove(settings.map(|settings| verifier(&settings))).map(|()| Exit::Success)
}

fn verifier(settings: &Settings) -> Verifier {
    let selection = Selection { mode: settings.mode, only: Vec::new() };
    Proving::default().verifier(&selection, settings)
}
