//! Flags that several subcommands share.

use clap::{Args, ValueEnum};
use vcgen_specs::program::Correctness;

pub(super) use crate::report::Format;
use crate::report::Message;
use crate::verify::{Subject, reported_routines};

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Mode {
    /// No run fails, and every run ends
    Total,
    /// No run fails
    Partial,
}

impl From<Mode> for Correctness {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::Total => Self::Total,
            Mode::Partial => Self::Partial,
        }
    }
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
        self.mode.into()
    }

    /// An error for each `--only` that names nothing.
    pub(super) fn unmatched(&self, subjects: &[Subject]) -> Vec<Message> {
        let mut names = Vec::new();
        for (subject, routines) in subjects.iter().zip(reported_routines(subjects, &[])) {
            names.extend(routines.into_iter().map(|id| subject.program[id].name.as_str()));
        }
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
