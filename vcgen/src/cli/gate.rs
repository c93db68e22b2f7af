//! What the commands that a merge can be gated on share: their inputs, denials and reports.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::delivery::Delivery;
use super::files::Disk;
use super::flags::Denial;
use super::programs::{CheckedProgram, check_all};
use super::settings::{Settings, SettingsFile};
use crate::report::{Collector, Message, Report, Verdict};

#[derive(clap::Args)]
pub(super) struct Gate {
    /// Files, folders to search for .acl files, or - for standard input [default: from vcgen.toml]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) delivery: Delivery,
    /// Fail if there are any of these (repeatable, or separated by commas)
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    pub(super) deny: Vec<Denial>,
    #[command(flatten)]
    settings: SettingsFile,
}

impl Gate {
    /// The file's settings, under these flags.
    pub(super) fn prepare(&self, collector: &mut Collector) -> Settings {
        let read = self.settings.read().map_err(|error| collector.add_error(*error));
        let (is_read, mut settings) = (read.is_ok(), read.unwrap_or_default());
        let chosen = if self.deny.is_empty() { &settings.deny } else { &self.deny };
        settings.deny = Denial::ALL.into_iter().filter(|it| chosen.contains(it)).collect();
        if !self.paths.is_empty() {
            settings.paths = self.paths.clone();
        } else if is_read && settings.paths.is_empty() {
            let help = "name a file or a folder, or set `paths` in vcgen.toml".to_owned();
            collector
                .add_error(Message::general("no PATH is given".to_owned()).with_help(Some(help)));
        }
        settings
    }

    /// As `check_all`, but with no program if the settings or a report's path are bad. The files
    /// are read even then, since only that tells which of them the reports must keep off.
    pub(super) fn read_programs(
        &mut self,
        settings: &Settings,
        collector: &mut Collector,
    ) -> (Vec<CheckedProgram>, BTreeMap<String, String>) {
        let (disk, is_misconfigured) = (Disk::default(), collector.has_errors());
        self.settings.path().iter().for_each(|path| disk.inputs.add(path));
        let (mut programs, texts) = check_all(&disk, &settings.paths, collector);
        let refusals = self.delivery.prepare(&disk.inputs);
        if is_misconfigured || !refusals.is_empty() {
            programs.clear();
        }
        refusals.into_iter().for_each(|error| collector.add_error(error));
        (programs, texts)
    }
}

/// Sorts by place, so that the order does not tell which shard found what.
pub(super) fn order_findings(report: &mut Report) {
    report.warnings.sort_by_cached_key(|warning| {
        let it = &warning.message;
        (it.file.clone(), it.line, it.column, warning.code.clone(), it.explanation.message.clone())
    });
    report.assumptions.sort_by_cached_key(|assumption| {
        let it = &assumption.location;
        (it.file.clone(), it.line, it.column)
    });
    report
        .rests_on
        .sort_by_cached_key(|it| (it.location.file.clone(), it.location.line, it.name.clone()));
}

/// Applies the `--deny` rules.
pub(super) fn conclude(report: &mut Report, denials: &[Denial]) {
    let fired = denials.iter().filter(|denial| match denial {
        Denial::Warnings => !report.warnings.is_empty(),
        Denial::Assumptions => !report.assumptions.is_empty(),
    });
    report.denied = fired.map(|it| it.name().to_owned()).collect();
    if !report.denied.is_empty() && report.result != Verdict::Error {
        report.result = Verdict::Failed;
    }
}
