//! Runs the executable in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;
use walkdir::WalkDir;

pub(crate) const VCGEN: &str = env!("CARGO_BIN_EXE_vcgen");

pub(crate) const OLD_Z3_NOTICE: &str = "is older than supported";

pub(crate) fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The files with this extension below a folder of the workspace, sorted.
pub(crate) fn files_below(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = WalkDir::new(workspace().join(folder)).sort_by_file_name().into_iter().flatten();
    let paths = entries.map(|entry| entry.into_path());
    paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect()
}

/// A working folder, and a folder for the proof cache that stands in for the user's.
pub(crate) struct Sandbox(TempDir, TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap(), TempDir::new().unwrap())
    }

    /// With the program in `a.acl`.
    pub(crate) fn of(program: impl AsRef<[u8]>) -> Self {
        Self::new().with("a.acl", program)
    }

    pub(crate) fn with(self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn read(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// What `XDG_CACHE_HOME` is set to.
    pub(crate) fn cache_home(&self) -> &Path {
        self.1.path()
    }

    fn launch(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("XDG_CACHE_HOME", self.cache_home());
        command.env("GITHUB_STEP_SUMMARY", self.cache_home().join("summary.md"));
        command
    }

    /// The arguments are separated by spaces.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = self.launch(VCGEN);
        command.args(arguments.split_whitespace());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a line of `sh`, in which `vcgen` is the executable under test.
    pub(crate) fn shell(&self, line: &str) -> Run {
        let script = format!("vcgen() {{ \"$0\" \"$@\"; }}\n{line}");
        self.launch("sh").args(["-c", &script, VCGEN]).output().unwrap().into()
    }

    /// As `run`, but bound by the files' permissions even if the tests run as root.
    pub(crate) fn run_unprivileged(&self, arguments: &str) -> Run {
        if !rustix::process::geteuid().is_root() {
            return self.run(arguments);
        }
        let mut command = self.launch("setpriv");
        command.args(["--bounding-set=-all", "--inh-caps=-all", VCGEN]);
        command.args(arguments.split_whitespace()).output().unwrap().into()
    }
}

/// What a process did, less the notice about an old Z3.
pub(crate) struct Run {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| {
            let text = String::from_utf8(bytes).unwrap();
            text.split_inclusive('\n').filter(|line| !line.contains(OLD_Z3_NOTICE)).collect()
        };
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub(crate) fn complains(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        let Self { code, stdout, stderr } = self;
        serde_json::from_str(stdout).unwrap_or_else(|_| panic!("exit {code:?}\n{stdout}{stderr}"))
    }

    /// The JSON report, less the costs, which differ from run to run.
    pub(crate) fn findings(&self) -> Value {
        let mut report = self.json();
        for body in report["bodies"].as_array_mut().unwrap() {
            assert!(body["milliseconds"].take().is_u64() && body["resources"].take().is_u64());
        }
        report
    }
}

#[track_caller]
pub(crate) fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

/// One field of each object in an array.
pub(crate) fn column(array: &Value, field: &str) -> Value {
    items(array).iter().map(|object| object[field].clone()).collect()
}

pub(crate) fn obligations(report: &Value) -> impl Iterator<Item = &Value> {
    items(&report["bodies"]).iter().flat_map(|body| items(&body["obligations"]))
}

pub(crate) fn failures(report: &Value) -> Vec<&Value> {
    obligations(report).filter(|obligation| obligation["status"] != "proved").collect()
}
