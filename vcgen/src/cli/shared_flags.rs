//! The flags that `verify` and `check` share: inputs, denials and reports.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::flags::Denial;
use super::reporting::Reporting;
use super::settings::{Settings, SettingsFile};
use crate::files::Disk;
use crate::programs::{CheckedProgram, check_all};
use crate::report::{Collector, Message};

#[derive(clap::Args)]
pub(super) struct SharedFlags {
    /// Files, folders to search for .acl files, or - for standard input [default: from vcgen.toml]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) reporting: Reporting,
    /// Fail if there are any of these (repeatable, or separated by commas)
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    pub(super) deny: Vec<Denial>,
    #[command(flatten)]
    settings: SettingsFile,
}

impl SharedFlags {
    /// The file's settings, under these flags.
    pub(super) fn prepare(&self, collector: &mut Collector) -> Settings {
        let read = self.settings.read().map_err(|error| collector.add_error(*error));
        let (is_read, mut settings) = (read.is_ok(), read.unwrap_or_default());
        let chosen = if self.deny.is_empty() { &settings.deny } else { &self.deny };
        settings.deny = Denial::ALL.into_iter().filter(|denial| chosen.contains(denial)).collect();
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
        let refusals = self.reporting.prepare(&disk.inputs);
        if is_misconfigured || !refusals.is_empty() {
            programs.clear();
        }
        refusals.into_iter().for_each(|error| collector.add_error(error));
        (programs, texts)
    }
}
