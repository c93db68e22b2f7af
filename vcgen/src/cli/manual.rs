//! Man pages and shell completions, for a distribution.

use std::path::PathBuf;
use std::{fs, io};

use clap::CommandFactory;
use clap_complete::Shell;

use super::Exit;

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

pub(super) fn run(Arguments { share }: Arguments) -> io::Result<Exit> {
    let folder = |name| {
        let path = share.join(name);
        let explain = |error| io::Error::other(format!("cannot make {}: {error}", path.display()));
        fs::create_dir_all(&path).map_err(explain).map(|()| path)
    };
    clap_mangen::generate_to(super::Arguments::command(), folder("man/man1")?)?;
    for (shell, place, file) in COMPLETIONS {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut visible_commands(), "vcgen", &mut script);
        fs::write(folder(place)?.join(file), script)?;
    }
    Ok(Exit::Success)
}

/// The completion scripts would offer hidden subcommands too.
fn visible_commands() -> clap::Command {
    let whole = super::Arguments::command();
    clap::Command::new("vcgen")
        .version(env!("CARGO_PKG_VERSION"))
        .args(whole.get_arguments())
        .subcommands(whole.get_subcommands().filter(|it| !it.is_hide_set()))
}
