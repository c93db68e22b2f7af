//! From the paths on the command line to checked programs.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use vcgen_specs::program::Program;
use vcgen_specs::{Checked, Sources};

use super::files::{Disk, expand, real_path, unreadable};
use crate::report::Collector;
use crate::verify::Subject;

pub(super) struct CheckedProgram {
    program: Program,
    sources: Sources,
}

impl CheckedProgram {
    pub(super) fn subject(&self) -> Subject<'_> {
        Subject { program: &self.program, sources: &self.sources }
    }
}

/// The programs that have no static error. A file that is named twice is read once.
pub(super) fn check_all(paths: &[PathBuf], collector: &mut Collector) -> Vec<CheckedProgram> {
    let mut seen = FxHashSet::default();
    let mut programs = Vec::new();
    for found in paths.iter().flat_map(|path| expand(path)) {
        match found {
            Ok(path) if seen.insert(real_path(&path)) => {
                programs.extend(check_one(&path, collector))
            }
            Ok(_) => {}
            Err(error) => collector.add_error(error),
        }
    }
    programs
}

/// `None` only after an error.
pub(super) fn check_one(path: &Path, collector: &mut Collector) -> Option<CheckedProgram> {
    let disk = Disk::default();
    let input =
        disk.read_root(path).map_err(|error| collector.add_error(unreadable(path, &error))).ok()?;
    collector.add_file(&input.name);
    let Checked { sources, diagnostics, program, .. } = vcgen_specs::check(input, &disk);
    diagnostics.iter().for_each(|diagnostic| collector.add_diagnostic(&sources, diagnostic));
    assert!(program.is_some() || collector.has_errors(), "a file was rejected with no error");
    Some(CheckedProgram { program: program?, sources })
}
