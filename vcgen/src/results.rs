//! What the library shows of a report.

use std::path::PathBuf;
use std::{error, fmt};

use crate::report::{
    self, Body, Format, Location, Message, Obligation, Status, Texts, Verdict, Warning, render,
};

/// What was proved, and what was not. It displays as `vcgen verify` prints it.
#[derive(Clone, Debug)]
#[must_use = "the program may not be proved; ask `is_proved`"]
pub struct Report {
    model: report::Report,
    text: String,
    files_read: Vec<PathBuf>,
}

/// Why there is no report. It displays as `vcgen verify` prints it.
#[derive(Clone)]
pub struct Error {
    messages: Vec<Message>,
    text: String,
    is_bad_input: bool,
}

impl Report {
    pub(crate) fn new(
        model: report::Report,
        texts: &Texts,
        files_read: Vec<PathBuf>,
    ) -> Result<Self, Error> {
        let text = String::from_utf8_lossy(&render(&model, texts, Format::Human)).trim_end().into();
        if model.result == Verdict::Error {
            return Err(Error {
                is_bad_input: !model.solver_broke(),
                messages: model.errors,
                text,
            });
        }
        Ok(Self { model, text, files_read })
    }

    /// Whether every obligation is proved. See also [`assumptions`](Self::assumptions) and
    /// [`warnings`](Self::warnings), one of which says if there was nothing to prove.
    pub fn is_proved(&self) -> bool {
        self.model.result == Verdict::Proved
    }

    /// In source order, file by file.
    pub fn bodies(&self) -> &[Body] {
        &self.model.bodies
    }

    /// The obligations that are not proved.
    pub fn failures(&self) -> impl Iterator<Item = &Obligation> {
        self.model.obligations().filter(|obligation| obligation.status != Status::Proved)
    }

    /// In the order of their places.
    pub fn warnings(&self) -> &[Warning] {
        &self.model.warnings
    }

    /// Each `assume`, `partial proc` and routine without a body, which the proofs take on trust.
    pub fn assumptions(&self) -> impl Iterator<Item = &Location> {
        self.model.assumptions.iter().map(|assumption| &assumption.location)
    }

    /// The real paths of the files that were read, included ones too, for a build script to watch.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.files_read
    }

    /// As `vcgen verify --format json` prints it.
    pub fn to_json(&self) -> String {
        String::from_utf8_lossy(&render(&self.model, &Texts::default(), Format::Json)).into()
    }
}

impl Error {
    pub(crate) fn fault(cause: String) -> Self {
        let text = format!("error: {cause}");
        Self { messages: vec![Message::general(cause)], text, is_bad_input: false }
    }

    /// True for an unreadable file or a static error; false if vcgen or its solver broke.
    pub fn is_bad_input(&self) -> bool {
        self.is_bad_input
    }

    /// One at least.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }
}

impl Obligation {
    /// Why it is not proved, in one sentence whose wording may change.
    pub fn message(&self) -> Option<&str> {
        self.explanation.as_ref().map(|explanation| explanation.message.as_str())
    }

    /// If it is refuted: each input of a run that fails, and its value in the language's syntax.
    pub fn counterexample(&self) -> Option<Vec<(&str, &str)>> {
        let inputs = self.counterexample.as_ref()?;
        Some(inputs.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect())
    }
}

impl Message {
    /// One sentence, whose wording may change.
    pub fn text(&self) -> &str {
        &self.explanation.message
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.name())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// As `Display`, since `unwrap` and a failing `main` show this.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl error::Error for Error {}
