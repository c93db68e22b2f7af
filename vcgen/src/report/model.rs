//! The report. Its serialised form is the JSON format, so fields may be added but not changed.
//! What is `pub` here is also part of the library.
//! The comments on types and fields are the descriptions in `docs/report.schema.json`.

use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

pub(super) const NO_ALIASING: &str = "no aliasing";

/// Of the JSON formats.
pub(crate) const VERSION: u32 = 1;

/// What `vcgen verify` or `vcgen check` found.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Report {
    pub(crate) version: u32,
    /// Null if no proof was asked for, as is `solver`.
    pub(crate) mode: Option<Mode>,
    pub(crate) solver: Option<String>,
    pub(crate) result: Verdict,
    /// Which part of the work this is, if it was split with `--shard`.
    pub(crate) shard: Option<Shard>,
    /// The `--deny` rules that fired.
    pub(crate) denied: Vec<String>,
    pub(crate) files: Vec<String>,
    pub(crate) errors: Vec<Message>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) assumptions: Vec<Assumption>,
    /// With `--only` or `--shard`: the other routines that the proofs rest on, but for those that
    /// were proved and assume nothing.
    pub(crate) rests_on: Vec<Premise>,
    pub(crate) bodies: Vec<Body>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Shard {
    /// From 1.
    pub(crate) index: usize,
    pub(crate) count: usize,
}

/// A lemma, function, constant or procedure that is not among the bodies.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Premise {
    pub(crate) name: String,
    #[serde(flatten)]
    pub(crate) location: Location,
    /// Null if it is taken on trust. Any status but `proved` fails the run.
    #[serde(default = "Premise::unstated_status")]
    #[cfg_attr(test, schemars(skip_serializing_if = "Option::is_none"))]
    pub(crate) status: Option<Status>,
    /// Whether one of the report's assumptions is in it.
    #[serde(default)]
    #[cfg_attr(test, schemars(skip_serializing_if = "std::ops::Not::not"))]
    pub(crate) assumes: bool,
    /// Its obligations that are not proved.
    #[serde(default)]
    #[cfg_attr(test, schemars(skip_serializing_if = "Vec::is_empty"))]
    pub(crate) failures: Vec<Obligation>,
}

/// What the proofs take on trust.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Assumption {
    pub(crate) kind: AssumptionKind,
    #[serde(flatten)]
    pub(crate) location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum AssumptionKind {
    Assume,
    PartialProc,
    NoBody,
}

/// Total correctness says that no run fails and that every run ends; partial, only the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    Total,
    Partial,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    Proved,
    /// No proof was asked for, and there is no static error.
    Checked,
    Failed,
    #[default]
    Error,
}

/// From the mildest to the gravest. Only refuted comes with a run that fails: unproved says that
/// no proof was found, timeout that a limit was reached, and error that vcgen or the solver broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    Proved,
    Timeout,
    Unproved,
    Refuted,
    Error,
}

/// Lines and columns count from 1, and the end is just past the last character.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub end_column: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Label {
    #[serde(flatten)]
    pub(crate) location: Location,
    pub(crate) message: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Explanation {
    pub(crate) message: String,
    /// The first is what is wrong; the others are related places.
    pub(crate) labels: Vec<Label>,
    pub(crate) notes: Vec<String>,
    pub(crate) help: Option<String>,
}

/// An error or a warning. An unreadable file has no line, and a bad flag has no file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Message {
    pub file: Option<String>,
    pub line: Option<usize>,
    pub column: Option<usize>,
    #[serde(flatten)]
    pub(crate) explanation: Explanation,
}

/// What is suspect, but fails no proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Warning {
    /// Its sort, as `unused-value`.
    pub code: String,
    #[serde(flatten)]
    pub message: Message,
}

/// The main body of a routine, or one of its alias alternatives.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Body {
    pub file: String,
    pub line: usize,
    /// Of the routine; `<program>` for the top-level statements.
    pub name: String,
    /// The header as written; none for a main body.
    pub alternative: Option<String>,
    pub status: Status,
    pub(crate) milliseconds: u64,
    /// Z3's count of its own work.
    pub(crate) resources: u64,
    /// One that fails under several combinations stands once for each.
    pub obligations: Vec<Obligation>,
    /// The invariants and variants that were inferred, and proved with it.
    pub(crate) inferred: Vec<Inferred>,
    /// On the main body of a procedure whose names can overlap.
    pub(crate) alias_matrix: Option<AliasMatrix>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Inferred {
    /// Of the loop or routine.
    pub(crate) line: usize,
    /// As it would be written.
    pub(crate) text: String,
}

/// One claim of a body, and whether it was proved.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Obligation {
    /// What is claimed, as `postcondition` or `frame`.
    pub kind: String,
    #[serde(flatten)]
    pub location: Location,
    pub status: Status,
    /// The combination under which it fails; none if nothing overlaps, or if it is proved.
    pub aliasing: Option<String>,
    /// If it is refuted: each input of the run, with its value in the language's syntax.
    pub(crate) counterexample: Option<IndexMap<String, String>>,
    /// If it is refuted: a shell command that repeats the run.
    pub(crate) reproduce: Option<String>,
    /// Null if it is proved.
    #[serde(flatten)]
    pub(crate) explanation: Option<Explanation>,
}

/// A procedure whose names can overlap: each of its bodies against each clause of its contract.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct AliasMatrix {
    /// The `ensures` clauses.
    pub(super) ensures: Vec<Location>,
    pub(super) rows: Vec<Row>,
    /// Of the claim that the precondition excludes each combination with no body; null if all
    /// have one.
    pub(super) coverage: Option<Status>,
    /// Combinations that the precondition is known to exclude; null stands for no aliasing.
    pub(super) excluded: Vec<Option<String>>,
    /// False if there are too many combinations for `excluded` to hold all that are known.
    pub(super) complete: bool,
}

/// A body. A cell has the gravest status of its obligations, or null if it has none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Row {
    /// Null for the main body.
    pub(super) alternative: Option<String>,
    /// Whether the precondition is proved to exclude every combination that runs it.
    pub(super) dead: bool,
    /// A cell for each clause.
    pub(super) ensures: Vec<Option<Status>>,
    pub(super) frame: Option<Status>,
    /// Its other obligations: assertions, loops, calls and the like.
    pub(super) rest: Option<Status>,
}

impl Report {
    /// Whether it was asked for, or holds a body that is reported.
    pub(crate) fn covers(&self, file: &str) -> bool {
        self.files.iter().any(|name| name == file)
            || self.bodies.iter().any(|body| body.file == file)
    }

    /// Whether the fault is vcgen's or the solver's, not the input's.
    pub(crate) fn solver_broke(&self) -> bool {
        self.statuses().any(|status| status == Status::Error)
    }

    /// Whether every body is proved, and nothing that they rest on has failed.
    pub(crate) fn is_proved(&self) -> bool {
        self.statuses().all(|status| status == Status::Proved)
    }

    fn statuses(&self) -> impl Iterator<Item = Status> {
        let premises = self.rests_on.iter().filter_map(|premise| premise.status);
        self.bodies.iter().map(|body| body.status).chain(premises)
    }

    /// Those of the bodies, and the failures of what they rest on.
    pub(crate) fn obligations(&self) -> impl Iterator<Item = &Obligation> {
        let failures = self.rests_on.iter().flat_map(|premise| &premise.failures);
        self.bodies.iter().flat_map(|body| &body.obligations).chain(failures)
    }

    /// So that the order does not tell which shard found what.
    pub(crate) fn sort_by_place(&mut self) {
        self.warnings.sort_by_cached_key(|Warning { code, message }| {
            let Message { file, line, column, explanation } = message;
            (file.clone(), *line, *column, code.clone(), explanation.message.clone())
        });
        self.assumptions.sort_by_cached_key(|Assumption { location: at, .. }| {
            (at.file.clone(), at.line, at.column)
        });
        self.rests_on.sort_by_cached_key(|Premise { location: at, name, .. }| {
            (at.file.clone(), at.line, name.clone())
        });
    }

    /// Sets the result of a run that proves. If it broke, one last error says on what.
    pub(crate) fn judge(&mut self) {
        let bodies = self.bodies.iter().map(|body| (&body.file, &body.name, Some(body.status)));
        let premises = self.rests_on.iter();
        let premises =
            premises.map(|premise| (&premise.location.file, &premise.name, premise.status));
        let broken = bodies.chain(premises).find(|(.., status)| *status == Some(Status::Error));
        if let Some((file, name, _)) = broken {
            let message =
                format!("vcgen or the solver broke on `{name}`, so the run is incomplete");
            self.errors.push(Message::about_file(file, message));
        }
        self.result = match (self.errors.is_empty(), self.is_proved()) {
            (false, _) => Verdict::Error,
            (true, false) => Verdict::Failed,
            (true, true) => Verdict::Proved,
        };
    }
}

impl Premise {
    /// A report without the field lists only what was tried and failed.
    fn unstated_status() -> Option<Status> {
        Some(Status::Unproved)
    }

    pub(super) fn has_failed(&self) -> bool {
        self.status > Some(Status::Proved)
    }
}

impl Warning {
    pub(crate) fn nothing_proved(mut message: Message) -> Self {
        message.explanation.message.insert_str(0, "nothing was proved: ");
        Self { code: "nothing-proved".to_owned(), message }
    }
}

impl Verdict {
    /// That starts the summary.
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Checked => "checked",
            Self::Failed | Self::Error => "failed",
        }
    }
}

impl Body {
    /// As "swap" or "swap | (x alias y)".
    pub(super) fn title(&self) -> String {
        match &self.alternative {
            Some(header) => format!("{} | {header}", self.name),
            None => self.name.clone(),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Timeout => "timeout",
            Self::Unproved => "unproved",
            Self::Refuted => "refuted",
            Self::Error => "error",
        }
    }
}

impl Message {
    /// About no place in a file's text.
    pub(crate) fn general(message: String) -> Self {
        let explanation = Explanation { message, ..Explanation::default() };
        Self { file: None, line: None, column: None, explanation }
    }

    pub(crate) fn about_file(file: &str, message: String) -> Self {
        Self { file: Some(file.to_owned()), ..Self::general(message) }
    }

    pub(crate) fn at(location: &Location, explanation: Explanation) -> Self {
        let Location { file, line, column, .. } = location.clone();
        Self { file: Some(file), line: Some(line), column: Some(column), explanation }
    }

    pub(crate) fn with_help(mut self, help: Option<String>) -> Self {
        self.explanation.help = help;
        self
    }
}

#[cfg(test)]
mod tests {
    use std::{env, fs};

    use schemars::generate::SchemaSettings;

    #[test]
    fn the_published_schema_is_current() {
        let generator = SchemaSettings::draft2020_12().for_serialize().into_generator();
        let schema = generator.into_root_schema_for::<super::Report>();
        let text = serde_json::to_string_pretty(&schema).unwrap() + "\n";
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/report.schema.json");
        if env::var_os("UPDATE_SCHEMA").is_some() {
            fs::write(path, &text).unwrap();
        }
        assert!(fs::read_to_string(path).unwrap() == text, "run this test with UPDATE_SCHEMA=1");
    }
}
