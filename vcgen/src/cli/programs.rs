//! From the paths on the command line to checked programs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use vcgen_specs::program::Program;
use vcgen_specs::{Checked, CompilationUnit, Sources};

use super::files::{Disk, expand, real_path, unreadable};
use crate::report::Collector;

pub(super) struct CheckedProgram {
    program: Program,
    sources: Sources,
}

impl CheckedProgram {
    pub(super) fn unit(&self) -> CompilationUnit<'_> {
        CompilationUnit { program: &self.program, sources: &self.sources }
    }
}

/// The programs that have no static error. A file that is named twice is read once.
/// With them comes the text of every file that was read, by name.
pub(super) fn check_all(
    disk: &Disk,
    paths: &[PathBuf],
    collector: &mut Collector,
) -> (Vec<CheckedProgram>, BTreeMap<String, String>) {
    let mut texts = BTreeMap::new();
    let mut seen = FxHashSet::default();
    let mut programs = Vec::new();
    for given in paths {
        for path in expand(given, collector).iter().filter(|path| seen.insert(real_path(path))) {
            let Some(Checked { sources, program, .. }) = read(disk, path, collector) else {
                continue;
            };
            for (_, file) in sources.files() {
                texts.entry(file.name.clone()).or_insert_with(|| file.text().to_owned());
            }
            programs.extend(program.map(|program| CheckedProgram { program, sources }));
        }
    }
    (programs, texts)
}

/// `None` only after an error.
pub(super) fn check_one(path: &Path, collector: &mut Collector) -> Option<CheckedProgram> {
    check_from(&Disk::default(), path, collector)
}

/// As `check_one`, for a caller that must know which files were read.
pub(super) fn check_from(
    disk: &Disk,
    path: &Path,
    collector: &mut Collector,
) -> Option<CheckedProgram> {
    let Checked { sources, program, .. } = read(disk, path, collector)?;
    if let Some(error) = disk.inputs.clash_with_standard_output() {
        collector.add_error(error);
        return None;
    }
    Some(CheckedProgram { program: program?, sources })
}

fn read(disk: &Disk, path: &Path, collector: &mut Collector) -> Option<Checked> {
    let input =
        disk.read_root(path).map_err(|error| collector.add_error(unreadable(path, &error))).ok()?;
    collector.add_file(&input.name);
    let checked = vcgen_specs::check(input, disk);
    checked.diagnostics.iter().for_each(|it| collector.add_diagnostic(&checked.sources, it));
    assert!(
        checked.program.is_some() || collector.has_errors(),
        "a file was rejected with no error"
    );
    Some(checked)
}
