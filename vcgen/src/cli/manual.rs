//! Man pages and shell completions, for a distribution.

use std::io;
use std::path::{Path, PathBuf};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use super::exit::Exit;
use super::writing::{Destination, unwritable};

/// Where each shell looks, below `share`.
const COMPLETIONS: [(Shell, &str, &str); 3] = [
    (Shell::Bash, "bash-completion/completions", "vcgen"),
    (Shell::Fish, "fish/vendor_completions.d", "vcgen.fish"),
    (Shell::Zsh, "zsh/site-functions", "_vcgen"),
];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The `share` folder of an installation
    share: PathBuf,
}

pub(super) fn run(Arguments { share }: Arguments, whole: Command) -> io::Result<Exit> {
    let visible = visible_commands(&whole);
    let mut whole = whole.disable_help_subcommand(true);
    whole.build();
    for command in whole.get_subcommands().filter(|command| !command.is_hide_set()).chain([&whole])
    {
        let (page, mut text) = (Man::new(command.clone()), Vec::new());
        page.render(&mut text)?;
        write(&share.join("man/man1").join(page.get_filename()), &text)?;
    }
    for (shell, place, file) in COMPLETIONS {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut visible.clone(), "vcgen", &mut script);
        write(&share.join(place).join(file), &script)?;
    }
    Ok(Exit::Success)
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let written = Destination::of(path).and_then(|file| file.write(bytes));
    written.map_err(|error| io::Error::other(unwritable(path, &error).explanation.message))
}

/// The completion scripts would offer hidden subcommands too.
fn visible_commands(whole: &Command) -> Command {
    Command::new("vcgen")
        .version(env!("CARGO_PKG_VERSION"))
        .args(whole.get_arguments())
        .subcommands(whole.get_subcommands().filter(|command| !command.is_hide_set()))
}
