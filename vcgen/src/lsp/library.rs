//! Copies of the library's files. It is built into the executable, and editors open only files.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use lsp_types::Uri;
use tempfile::NamedTempFile;
use vcgen_specs::SourceFile;

use super::uris::file_uri;

/// A read-only copy in the cache folder, written anew if it is missing or differs.
pub(super) fn copy(file: &SourceFile, cache: Option<&Path>) -> Result<Uri, String> {
    let refuse = |cause: String| format!("cannot show `{}`: {cause}", file.name);
    let cache = cache.ok_or_else(|| refuse("there is no cache folder to copy it to".to_owned()))?;
    let path = cache.join(concat!("library-", env!("CARGO_PKG_VERSION"))).join(&file.name);
    if !path.is_file() || !fs::read(&path).is_ok_and(|bytes| bytes == file.text().as_bytes()) {
        let written = write_read_only(&path, file.text());
        written.map_err(|error| refuse(format!("cannot write `{}`: {error}", path.display())))?;
    }
    let uri = path.to_str().and_then(file_uri);
    uri.ok_or_else(|| refuse(format!("`{}` is not UTF-8", path.display())))
}

fn write_read_only(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
    fs::create_dir_all(folder)?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(text.as_bytes())?;
    let mut permissions = file.as_file().metadata()?.permissions();
    permissions.set_readonly(true);
    file.as_file().set_permissions(permissions)?;
    file.persist(path)?;
    Ok(())
}
