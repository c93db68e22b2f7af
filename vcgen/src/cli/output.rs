//! Standard output and standard error.

use std::env;
use std::io::{self, ErrorKind, IsTerminal, Write};

use clap::ColorChoice;
use codespan_reporting::term::termcolor::Buffer;
use serde::Serialize;

use super::exit::Exit;
use super::flags::Format;
use crate::report::{Report, Texts, render, write_human, write_messages};

pub(super) struct Output {
    color: ColorChoice,
}

impl Output {
    pub(super) fn new(color: ColorChoice) -> Self {
        Self { color }
    }

    pub(super) fn report(
        &self,
        report: &Report,
        texts: &Texts,
        format: Format,
    ) -> io::Result<Exit> {
        match format {
            Format::Human => {
                let (mut out, mut aside) = (self.buffer(io::stdout()), self.buffer(io::stderr()));
                write_human(report, texts, &mut out, &mut aside)?;
                self.aside(aside.as_slice());
                self.print(out.as_slice())?;
            }
            _ => self.print(render(report, texts, format))?,
        }
        Ok(Exit::of(report))
    }

    /// Puts errors and warnings on standard error, for a command whose product is no report.
    pub(super) fn messages(&self, report: &Report, texts: &Texts) -> io::Result<Exit> {
        let mut aside = self.buffer(io::stderr());
        write_messages(report, texts, &mut aside)?;
        self.aside(aside.as_slice());
        Ok(Exit::of(report))
    }

    pub(super) fn json(&self, value: &impl Serialize) -> io::Result<()> {
        self.print(serde_json::to_string_pretty(value)? + "\n")
    }

    /// A reader that stops early, as `head` does, is no fault, and changes no exit code.
    pub(super) fn print(&self, text: impl AsRef<[u8]>) -> io::Result<()> {
        let mut out = io::stdout().lock();
        match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(io::Error::other(format!("cannot write to standard output: {error}")))
            }
            _ => Ok(()),
        }
    }

    /// Writes to standard error. If that fails, nobody is left to tell.
    pub(super) fn aside(&self, text: impl AsRef<[u8]>) {
        let _ = io::stderr().write_all(text.as_ref());
    }

    fn buffer(&self, destination: impl IsTerminal) -> Buffer {
        let is_coloured = match self.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                destination.is_terminal()
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && env::var_os("TERM").is_none_or(|name| name != "dumb")
            }
        };
        if is_coloured { Buffer::ansi() } else { Buffer::no_color() }
    }
}
