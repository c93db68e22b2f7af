//! Names files as a code host does: from the root of the repository, through no link or `..`.

use std::env;
use std::path::{Component, Path, PathBuf};

use super::findings::Finding;

pub(super) struct Checkout {
    current: PathBuf,
    /// The nearest folder that has a `.git`, or else the current one.
    root: PathBuf,
}

impl Checkout {
    pub(super) fn find() -> Self {
        let current = env::current_dir().unwrap_or_default();
        let root = current.ancestors().find(|folder| folder.join(".git").exists());
        Self { root: root.unwrap_or(&current).to_owned(), current }
    }

    pub(super) fn rename_files(&self, finding: &mut Finding) {
        let labelled = finding.explanation.labels.iter_mut().map(|label| &mut label.location.file);
        labelled.chain(&mut finding.file).for_each(|file| *file = self.name(file));
    }

    /// Absolute, if the file is outside the repository.
    pub(super) fn name(&self, file: &str) -> String {
        let given = self.current.join(file);
        // `merge` can run where the sources are not.
        let real = given.canonicalize().unwrap_or_else(|_| tidy(&given));
        // A link that leads out of the repository is the only name that the host knows.
        let is_direct = given.components().all(|part| part != Component::ParentDir);
        let path = if is_direct && !real.starts_with(&self.root) { tidy(&given) } else { real };
        let inside = path.strip_prefix(&self.root).unwrap_or(&path);
        if inside.as_os_str().is_empty() { ".".to_owned() } else { inside.to_string_lossy().into() }
    }
}

/// Takes out `.` and `..`, without regard to links.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => drop(tidied.pop()),
            _ => tidied.push(component),
        }
    }
    tidied
}
