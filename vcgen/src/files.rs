//! Finds and reads source files.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use vcgen_specs::{Includes, Input, MAX_FILE_SIZE, SourceFile};
use walkdir::WalkDir;

use crate::report::{Collector, Message, Warning, tidy};

pub(crate) const SETTINGS: &str = "vcgen.toml";

const STANDARD_INPUT: &str = "<stdin>";

/// The path itself or, for a folder, every `.acl` file below it, in sorted order.
pub(crate) fn expand(path: &Path, collector: &mut Collector) -> Vec<PathBuf> {
    if is_standard_input(path) || !path.is_dir() {
        return vec![path.to_owned()];
    }
    let mut found = Vec::new();
    walk(path, path, &mut found, collector);
    if found.is_empty() {
        let name = path.to_string_lossy();
        collector
            .add_error(Message::about_file(&name, format!("there is no .acl file in `{name}`")));
    }
    found
        .into_iter()
        .filter_map(|file| file.map_err(|error| collector.add_error(error)).ok())
        .collect()
}

/// Follows links itself, since `walkdir` does not name one to a folder that it cannot open.
fn walk(
    root: &Path,
    folder: &Path,
    found: &mut Vec<Result<PathBuf, Message>>,
    collector: &mut Collector,
) {
    for entry in WalkDir::new(folder).min_depth(1).sort_by_file_name() {
        let entry = match entry {
            Ok(entry) if entry.file_type().is_dir() => continue,
            Ok(entry) => entry,
            Err(error) => {
                if let Some(cause) = error.io_error() {
                    found.push(Err(unreadable(error.path().unwrap_or(folder), cause)));
                }
                continue;
            }
        };
        let path = entry.path();
        if !is_source(path) && !entry.path_is_symlink() {
            continue;
        }
        match fs::metadata(path) {
            Ok(target) if target.is_dir() => {
                let mut above =
                    path.ancestors().skip(1).take_while(|above| above.starts_with(root));
                if above.all(|above| FileIdentity::at(above) != Some(FileIdentity::of(&target))) {
                    walk(root, path, found, collector);
                }
            }
            Ok(_) if !is_source(path) => {}
            Ok(target) if target.is_file() => found.push(Ok(entry.into_path())),
            Ok(_) => {
                found.push(Err(unreadable(path, &io::Error::other("it is not a regular file"))))
            }
            Err(error) if is_source(path) || error.kind() == io::ErrorKind::PermissionDenied => {
                found.push(Err(unreadable(path, &error)));
            }
            Err(error) => collector.add_warning(broken_link(path, &error)),
        }
    }
}

/// Nothing tells whether it led to a folder of programs.
fn broken_link(path: &Path, error: &io::Error) -> Warning {
    let name = path.to_string_lossy();
    let text = format!("the link `{name}` is passed over: {}", cause(error));
    let help = "mend the link or remove it".to_owned();
    let message = Message::about_file(&name, text).with_help(Some(help));
    Warning { code: "broken-link".to_owned(), message }
}

pub(crate) fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("acl"))
}

/// The same under every spelling of a file's name, and through every link.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FileIdentity {
    device: u64,
    inode: u64,
}

impl FileIdentity {
    pub(crate) fn of(metadata: &Metadata) -> Self {
        Self { device: metadata.dev(), inode: metadata.ino() }
    }

    fn at(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().as_ref().map(Self::of)
    }

    /// `None` unless it is redirected to or from a regular file.
    pub(crate) fn of_stream(stream: impl AsFd) -> Option<Self> {
        let metadata = File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()?;
        metadata.is_file().then(|| Self::of(&metadata))
    }
}

/// The files that a command reads, or tries to. No output may land on one.
#[derive(Default)]
pub(crate) struct Inputs(RefCell<FxHashSet<FileIdentity>>);

impl Inputs {
    pub(crate) fn add(&self, path: &Path) {
        self.0.borrow_mut().extend(FileIdentity::at(path));
    }

    fn add_standard_input(&self) {
        self.0.borrow_mut().extend(FileIdentity::of_stream(io::stdin()));
    }

    pub(crate) fn contains(&self, file: FileIdentity) -> bool {
        self.0.borrow().contains(&file)
    }

    /// The error, if the shell sends standard output to one of them.
    pub(crate) fn clash_with_standard_output(&self) -> Option<Message> {
        let clashes = self.contains(FileIdentity::of_stream(io::stdout())?);
        clashes.then(|| Message::general("standard output goes to an input of this run".to_owned()))
    }
}

/// Reads the files that the user names, and those that they include.
#[derive(Default)]
pub(crate) struct Disk {
    /// By identity, where each file that was read really is.
    paths: RefCell<BTreeMap<String, PathBuf>>,
    pub(crate) inputs: Inputs,
}

impl Disk {
    pub(crate) fn read_root(&self, path: &Path) -> io::Result<Input> {
        if is_standard_input(path) {
            self.inputs.add_standard_input();
            let name = STANDARD_INPUT.to_owned();
            let bytes = read_bounded(io::stdin())?;
            return Ok(Input { identity: name.clone(), name, bytes });
        }
        self.read_file(path, path)
    }

    pub(crate) fn into_paths(self) -> Vec<PathBuf> {
        self.paths.into_inner().into_values().collect()
    }

    fn read_file(&self, path: &Path, shown: &Path) -> io::Result<Input> {
        self.inputs.add(path);
        let bytes = read_bounded(File::open(path)?)?;
        let real = real_path(path);
        // Unlike `Display`, this keeps apart two names that are not UTF-8.
        let identity = format!("{real:?}");
        self.paths.borrow_mut().insert(identity.clone(), real);
        Ok(Input { name: shown.to_string_lossy().into_owned(), identity, bytes })
    }
}

impl Includes for Disk {
    fn read(&self, from: &SourceFile, included: &str) -> Result<Input, String> {
        // A text that is in no file includes from the current folder.
        let includer = self.paths.borrow().get(&from.identity).cloned().unwrap_or_default();
        let path = includer.with_file_name(included);
        require_regular_file(&path).map_err(|error| cause(&error))?;
        let real = real_path(&path);
        let beside = tidy(&Path::new(&from.name).with_file_name(included));
        let shown = if real_path(&beside) == real { &beside } else { &real };
        self.read_file(&path, shown).map_err(|error| cause(&error))
    }
}

/// Opening a pipe or reading a terminal could wait for ever.
pub(crate) fn require_regular_file(path: &Path) -> io::Result<()> {
    let is_regular = fs::metadata(path)?.is_file();
    if is_regular { Ok(()) } else { Err(io::Error::other("it is not a regular file")) }
}

/// The same for every spelling of a path. A pipe keeps the name that it is given.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    let real = if is_standard_input(path) { None } else { path.canonicalize().ok() };
    real.unwrap_or_else(|| path.to_owned())
}

/// The system's words, without the error's number.
pub(crate) fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// One byte past the limit is enough for the checker to refuse the file.
pub(crate) fn read_bounded(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Message {
    let name = path.to_string_lossy();
    Message::about_file(&name, format!("cannot read `{name}`: {}", cause(error)))
}
