//! Flags that several subcommands share.

use clap::{Args, ValueEnum};
use vcgen_specs::FileId;
use vcgen_specs::program::Correctness;

use crate::report::Message;
use crate::verify::Subject;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Human,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mode {
    /// No run fails, and every run ends
    Total,
    /// No run fails
    Partial,
}

/// What is to be proved.
#[derive(Args)]
pub(super) struct Selection {
    /// Which correctness to prove
    #[arg(long, default_value = "total")]
    mode: Mode,
    /// Take only the procedure, function, lemma or constant of this name (repeatable)
    #[arg(long, value_name = "NAME")]
    pub(super) only: Vec<String>,
}

impl Selection {
    pub(super) fn correctness(&self) -> Correctness {
        match self.mode {
            Mode::Total => Correctness::Total,
            Mode::Partial => Correctness::Partial,
        }
    }

    /// An error for each `--only` that names nothing.
    pub(super) fn unmatched(&self, subjects: &[Subject]) -> Vec<Message> {
        let names: Vec<_> = subjects.iter().flat_map(selectable_names).collect();
        let explain = |wanted: &String| {
            let scored = names.iter().map(|name| (strsim::osa_distance(wanted, name), name));
            let nearest =
                scored.min().filter(|&(distance, _)| distance <= wanted.len().div_ceil(3));
            Message::general(format!("`--only {wanted}` matches nothing"))
                .with_help(nearest.map(|(_, name)| format!("did you mean `{name}`?")))
        };
        self.only.iter().filter(|wanted| !names.contains(&wanted.as_str())).map(explain).collect()
    }
}

fn selectable_names<'a>(subject: &Subject<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
    let &Subject { program, sources } = subject;
    let is_own = move |file| file == FileId::ROOT || !sources[file].is_standard;
    let routines = program.routines().map(|(_, routine)| routine);
    routines.filter(move |it| is_own(it.span.file)).map(|it| it.name.as_str())
}
