//! The one writer of files. It writes beside the file and renames, so a file changes whole or not
//! at all, and it refuses where a rename would change more than the contents.

mod attributes;
mod signals;

use std::fs::{self, Metadata, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Component, Path, PathBuf};

use tempfile::NamedTempFile;

use crate::files::{FileIdentity, Inputs, SETTINGS, cause, is_source};
use crate::report::Message;

/// How many symbolic links a path may pass through, as on Linux.
const MAX_LINKS: usize = 40;

/// A regular file that may be replaced, or the place for a new one.
pub(super) struct Destination {
    /// Absolute, and through no symbolic link.
    path: PathBuf,
    existing: Option<Metadata>,
}

impl Destination {
    /// Touches nothing.
    pub(super) fn of(given: &Path) -> io::Result<Self> {
        let (path, existing) = locate(given)?;
        Self { path, existing }.replaceable()
    }

    /// For a report or an export, which must not take the place of what vcgen reads.
    pub(super) fn apart_from(inputs: &Inputs, given: &Path) -> io::Result<Self> {
        let (path, existing) = locate(given)?;
        let identity = existing.as_ref().map(FileIdentity::of);
        let streams =
            [FileIdentity::of_stream(io::stdout()), FileIdentity::of_stream(io::stderr())];
        let is_settings =
            |path: &Path| path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(SETTINGS));
        let refusal = if identity.is_some_and(|file| inputs.contains(file)) {
            "it is an input of this run"
        } else if is_source(given) || is_source(&path) {
            "`.acl` files are programs"
        } else if is_settings(given) || is_settings(&path) {
            "`vcgen.toml` is for settings"
        } else if identity.is_some() && streams.contains(&identity) {
            "standard output or standard error goes to it"
        } else {
            return Self { path, existing }.replaceable();
        };
        Err(io::Error::other(refusal))
    }

    fn replaceable(self) -> io::Result<Self> {
        match &self.existing {
            // A rename asks only for the folder's permission.
            Some(file) if file.permissions().readonly() => Err(io::Error::other("it is read-only")),
            // A rename would split the links, and a write in place could stop half-way.
            Some(file) if file.nlink() > 1 => Err(io::Error::other(format!(
                "it has {} hard links, and replacing it would split them",
                file.nlink()
            ))),
            _ => Ok(self),
        }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// The folder is made if it is missing.
    pub(super) fn write(&self, bytes: &[u8]) -> io::Result<()> {
        self.write_if(bytes, || Ok(()))
    }

    /// `last_check` runs just before the rename, and can call it off.
    pub(super) fn write_if(
        &self,
        bytes: &[u8],
        last_check: impl FnOnce() -> io::Result<()>,
    ) -> io::Result<()> {
        signals::deferred(|| {
            let draft = self.draft(bytes)?;
            last_check()?;
            draft.persist(&self.path)?;
            Ok(())
        })
    }

    /// Tries all of `write` but the rename.
    pub(super) fn rehearse(&self) -> io::Result<()> {
        signals::deferred(|| self.draft(&[]).map(drop))
    }

    fn draft(&self, bytes: &[u8]) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().unwrap_or(&self.path);
        fs::create_dir_all(folder)?;
        // The umask narrows the mode of a new file; the copy of an old one starts private.
        let mode = if self.existing.is_some() { 0o600 } else { 0o666 };
        let mut draft = tempfile::Builder::new()
            .prefix(".vcgen-")
            .suffix(".partial")
            .permissions(Permissions::from_mode(mode))
            .tempfile_in(folder)
            // The error's own text names the draft, which means nothing to the user.
            .map_err(|error| io::Error::from(error.kind()))?;
        draft.as_file_mut().write_all(bytes)?;
        if let Some(existing) = &self.existing {
            attributes::copy(&self.path, existing, draft.as_file())?;
            draft.as_file().sync_all()?;
        }
        Ok(draft)
    }
}

/// Where a path really leads, and the regular file that is there.
fn locate(given: &Path) -> io::Result<(PathBuf, Option<Metadata>)> {
    let irregular = || io::Error::other("it is not a regular file");
    let regular_file = |path: &Path| match fs::metadata(path) {
        Ok(found) if found.is_file() => Ok(Some(found)),
        // A rename would put a plain file in the place of a device or a pipe.
        Ok(_) => Err(irregular()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    };
    // Only the system can follow a link to a pipe, such as `/dev/stdout`.
    regular_file(given)?;
    if ["/", "/.", "/.."].iter().any(|end| given.to_string_lossy().ends_with(end)) {
        return Err(irregular());
    }
    let path = resolve(&std::path::absolute(given)?, &mut 0)?;
    regular_file(&path).map(|existing| (path, existing))
}

/// As `canonicalize`, but the file, its folders and the targets of links need not exist.
fn resolve(path: &Path, links: &mut usize) -> io::Result<PathBuf> {
    let mut real = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            real.pop();
        } else if let Ok(target) = fs::read_link(real.join(component)) {
            *links += 1;
            if *links > MAX_LINKS {
                return Err(rustix::io::Errno::LOOP.into());
            }
            real = resolve(&real.join(target), links)?;
        } else {
            real.push(component);
        }
    }
    Ok(real)
}

pub(super) fn unwritable(path: &Path, error: &io::Error) -> Message {
    let name = path.to_string_lossy();
    Message::about_file(&name, format!("cannot write `{name}`: {}", cause(error)))
}
