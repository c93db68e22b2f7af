//! `vcgen lsp`, and the hidden subcommand that proves for it.

use std::process::Command;
use std::{env, io};

use super::flags::Selection;
use super::proving::Proving;
use super::settings::{Settings, SettingsFile};
use super::{Exit, PROVER};
use crate::lsp;
use vcgen_prover::verify::Options;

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
    let was_shut_down = lsp::serve(Box::new(prover), options(&Settings::default())?.cache)?;
    // The protocol asks for 1 after an exit with no shutdown.
    Ok(if was_shut_down { Exit::Success } else { Exit::NotProved })
}

pub(super) fn prove(file: SettingsFile) -> io::Result<Exit> {
    let options = match file.read() {
        Ok(settings) => Ok(options(&settings)?),
        Err(error) => Err(error.explanation.message),
    };
    lsp::prove(options).map(|()| Exit::Success)
}

fn options(settings: &Settings) -> io::Result<Options> {
    let selection = Selection { mode: settings.mode, only: Vec::new() };
    Proving::default().options(&selection, settings)
}
