//! Flags that several subcommands share.

use std::str::FromStr;
use std::time::Duration;

use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};
use vcgen_prover::verify::reported_routines;
use vcgen_specs::CompilationUnit;
use vcgen_specs::program::Correctness;

pub(super) use crate::report::Format;
use crate::report::{Message, Report, Verdict};
use crate::verifier::MAX_SECONDS;

#[derive(Clone, Copy, ValueEnum, Deserialize)]
#[serde(rename_all = "lowercase")]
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

/// What fails a run although everything is proved.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Denial {
    /// Any warning
    Warnings,
    /// Any `assume`, `partial proc`, or routine without a body
    Assumptions,
}

impl Denial {
    pub(super) const ALL: [Self; 2] = [Self::Warnings, Self::Assumptions];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Warnings => "warnings",
            Self::Assumptions => "assumptions",
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
pub(super) struct Seconds(pub(super) Duration);

impl TryFrom<f64> for Seconds {
    type Error = String;

    fn try_from(seconds: f64) -> Result<Self, String> {
        if 0.0 < seconds && seconds <= MAX_SECONDS {
            Ok(Self(Duration::from_secs_f64(seconds)))
        } else {
            Err(format!("expected a number above 0 and at most {MAX_SECONDS}"))
        }
    }
}

impl FromStr for Seconds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().unwrap_or(f64::NAN).try_into()
    }
}

/// What is to be proved.
#[derive(Args)]
pub(super) struct Selection {
    /// Which correctness to prove [default: total]
    #[arg(long)]
    pub(super) mode: Option<Mode>,
    /// Take only the procedure, function, lemma or constant of this name; '<program>' is the
    /// top-level statements (repeatable)
    #[arg(long, value_name = "NAME")]
    pub(super) only: Vec<String>,
}

impl Selection {
    pub(super) fn correctness(&self) -> Correctness {
        self.mode.unwrap_or(Mode::Total).into()
    }

    /// An error for each `--only` that names nothing.
    pub(super) fn unmatched(&self, units: &[CompilationUnit]) -> Vec<Message> {
        let mut names = Vec::new();
        for (unit, routines) in units.iter().zip(reported_routines(units, &[], None)) {
            names.extend(routines.into_iter().map(|id| unit.program[id].name.as_str()));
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

pub(super) fn apply_denials(report: &mut Report, denials: &[Denial]) {
    let fired = denials.iter().filter(|denial| match denial {
        Denial::Warnings => !report.warnings.is_empty(),
        Denial::Assumptions => !report.assumptions.is_empty(),
    });
    report.denied = fired.map(|denial| denial.name().to_owned()).collect();
    if !report.denied.is_empty() && report.result != Verdict::Error {
        report.result = Verdict::Failed;
    }
}
