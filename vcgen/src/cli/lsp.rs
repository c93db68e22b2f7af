//! `vcgen lsp`, and the hidden subcommand that proves for it.

use std::process::Command;
use std::{env, io};

use super::flags::Selection;
use super::proving::Proving;
use super::settings::SettingsFile;
use super::{Exit, PROVER};
use crate::lsp;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Speak on standard input and output, as it does in any case; some editors pass this
    #[arg(long)]
    stdio: bool,
}

pub(super) fn run(_: Arguments) -> io::Result<Exit> {
    let program = env::current_exe()?;
    let was_shut_down = lsp::serve(Box::new(move || {
        let mut command = Command::new(&program);
        command.arg(PROVER);
        command
    }))?;
    // The protocol asks for 1 after an exit with no shutdown.
    Ok(if was_shut_down { Exit::Success } else { Exit::NotProved })
}

pub(super) fn prove(file: SettingsFile) -> io::Result<Exit> {
    let options = match file.read() {
        Ok(settings) => {
            let selection = Selection { mode: settings.mode, only: Vec::new() };
            Ok(Proving::default().options(&selection, &settings)?)
        }
        Err(error) => Err(error.explanation.message),
    };
    lsp::prove(options).map(|()| Exit::Success)
}
