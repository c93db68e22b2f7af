//! From paths and texts to checked programs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use vcgen_specs::program::Program;
use vcgen_specs::{Checked, CompilationUnit, Input, Sources};

use crate::files::{Disk, expand, real_path, unreadable};
use crate::report::Collector;

pub(crate) struct CheckedProgram {
    program: Program,
    sources: Sources,
}

impl CheckedProgram {
    pub(crate) fn unit(&self) -> CompilationUnit<'_> {
        CompilationUnit { program: &self.program, sources: &self.sources }
    }

    /// `None` if it has a static error.
    pub(crate) fn new(Checked { sources, program, .. }: Checked) -> Option<Self> {
        Some(Self { program: program?, sources })
    }
}

/// The programs that have no static error. A file that is named twice is read once.
/// With them comes the text of every file that was read, by name.
pub(crate) fn check_all(
    disk: &Disk,
    paths: &[PathBuf],
    collector: &mut Collector,
) -> (Vec<CheckedProgram>, BTreeMap<String, String>) {
    let mut texts = BTreeMap::new();
    let mut seen = FxHashSet::default();
    let mut programs = Vec::new();
    for given in paths {
        for path in expand(given, collector).iter().filter(|path| seen.insert(real_path(path))) {
            let Some(checked) = read(disk, path, collector) else { continue };
            for (_, file) in checked.sources.files() {
                texts.entry(file.name.clone()).or_insert_with(|| file.text().to_owned());
            }
            programs.extend(CheckedProgram::new(checked));
        }
    }
    (programs, texts)
}

/// `None` only after an error.
pub(crate) fn check_one(path: &Path, collector: &mut Collector) -> Option<CheckedProgram> {
    check_from(&Disk::default(), path, collector)
}

/// As `check_one`, for a caller that must know which files were read.
pub(crate) fn check_from(
    disk: &Disk,
    path: &Path,
    collector: &mut Collector,
) -> Option<CheckedProgram> {
    let checked = read(disk, path, collector)?;
    if let Some(error) = disk.inputs.clash_with_standard_output() {
        collector.add_error(error);
        return None;
    }
    CheckedProgram::new(checked)
}

fn read(disk: &Disk, path: &Path, collector: &mut Collector) -> Option<Checked> {
    let input = disk.read_root(path).map_err(|error| collector.add_error(unreadable(path, &error)));
    Some(check(disk, input.ok()?, collector))
}

pub(crate) fn check(disk: &Disk, input: Input, collector: &mut Collector) -> Checked {
    collector.add_file(&input.name);
    let checked = vcgen_specs::check(input, disk);
    for diagnostic in &checked.diagnostics {
        collector.add_diagnostic(&checked.sources, diagnostic);
    }
    assert!(checked.program.is_some() || collector.has_errors(), "rejected with no error");
    checked
}
