//! Changes a user's source file, or shows the change.

use std::path::Path;
use std::{fs, io};

use similar::TextDiff;
use vcgen_specs::SourceFile;

use super::writing::Destination;
use crate::files::{cause, is_standard_input};

/// Replaces the file that `source` was read from, whole or not at all. It keeps its encoding.
/// The error is a whole sentence.
pub(super) fn rewrite_file(path: &Path, source: &SourceFile, new_text: &str) -> Result<(), String> {
    replace(path, source, new_text)
        .map_err(|error| format!("cannot write `{}`: {}", source.name, cause(&error)))
}

fn replace(path: &Path, source: &SourceFile, new_text: &str) -> io::Result<()> {
    if is_standard_input(path) {
        return Err(io::Error::other("it is standard input"));
    }
    let destination = Destination::of(path)?;
    destination.write_if(&source.encoding.encode(new_text), || {
        if fs::read(destination.path())? == source.encoding.encode(source.text()) {
            Ok(())
        } else {
            Err(io::Error::other("it has changed since it was read"))
        }
    })
}

/// Empty if the texts are the same.
pub(super) fn unified_diff(name: &str, old: &str, new: &str) -> String {
    TextDiff::from_lines(old, new).unified_diff().header(name, name).to_string()
}

#[cfg(test)]
mod tests {
    use vcgen_specs::{FileId, Input, NoIncludes, load};

    use super::*;

    #[test]
    fn a_file_that_changed_since_it_was_read_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.acl");
        let input = Input { name: "a.acl".into(), identity: "a".into(), bytes: "print 1".into() };
        let source = load(input, &NoIncludes).sources[FileId::ROOT].clone();
        fs::write(&path, "print 2").unwrap();
        let refusal = rewrite_file(&path, &source, "print 3").unwrap_err();
        assert_eq!(refusal, "cannot write `a.acl`: it has changed since it was read");
        assert_eq!(fs::read_to_string(&path).unwrap(), "print 2");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

        fs::write(&path, "print 1").unwrap();
        rewrite_file(&path, &source, "print 3").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "print 3");
    }
}
