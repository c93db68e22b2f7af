//! Writes files whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process;

use super::files::{cause, real_path};
use crate::report::Message;

/// The folder is made if it is missing.
pub(super) fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (target, partial) = destination(path)?;
    let mut file = File::create(&partial)?;
    let written = file.write_all(bytes).and_then(|()| fs::rename(&partial, target));
    written.inspect_err(|_| drop(fs::remove_file(&partial)))
}

/// Tries all of `write_whole` but the last step, and gives the file's real path.
pub(super) fn check_writable(path: &Path) -> io::Result<PathBuf> {
    let (target, partial) = destination(path)?;
    File::create(&partial)?;
    fs::remove_file(&partial).map(|()| target)
}

/// The file that a path leads to, and a name beside it under which to write.
pub(super) fn destination(path: &Path) -> io::Result<(PathBuf, PathBuf)> {
    // A rename would put a plain file in the place of a device or a pipe.
    let is_special = match fs::metadata(path) {
        Ok(found) => !found.is_file(),
        Err(error) if error.kind() == io::ErrorKind::NotFound => false,
        Err(error) => return Err(error),
    };
    let ends_as_folder = ["/", "/."].iter().any(|it| path.to_string_lossy().ends_with(it));
    let path = std::path::absolute(real_path(path))?;
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if !is_special && !ends_as_folder => {
            fs::create_dir_all(folder)?;
            let folder = folder.canonicalize()?;
            Ok((folder.join(name), folder.join(format!(".vcgen-{}.partial", process::id()))))
        }
        _ => Err(io::Error::other("it is not a regular file")),
    }
}

pub(super) fn unwritable(path: &Path, error: &io::Error) -> Message {
    let name = path.to_string_lossy();
    Message::about_file(&name, format!("cannot write `{name}`: {}", cause(error)))
}
