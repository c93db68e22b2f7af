//! `vcgen.toml`

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::{env, fs};

use serde::Deserialize;
use toml::de::{DeTable, Deserializer};
use vcgen_specs::characters::{CURLY_QUOTES, survives_copying};
use vcgen_specs::lines;
use vcgen_specs::syntax::decode;

use super::flags::{Denial, Mode, Seconds};
use crate::files::{SETTINGS, require_regular_file, unreadable};
use crate::report::Message;

#[derive(clap::Args)]
pub(super) struct SettingsFile {
    /// The settings file [default: vcgen.toml, in the current folder or the nearest above]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Read no settings file
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
}

/// Each key stands in for the flag of its name. Paths are relative to the current folder.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Settings {
    pub(super) paths: Vec<PathBuf>,
    pub(super) deny: Vec<Denial>,
    pub(super) timeout: Option<Seconds>,
    pub(super) mode: Option<Mode>,
    pub(super) jobs: Option<NonZeroUsize>,
    pub(super) memory: Option<NonZeroU32>,
    pub(super) stability: Option<u32>,
    pub(super) cache_dir: Option<PathBuf>,
}

impl SettingsFile {
    pub(super) fn path(&self) -> Option<PathBuf> {
        self.config.clone().or_else(|| if self.no_config { None } else { find() })
    }

    pub(super) fn read(&self) -> Result<Settings, Box<Message>> {
        let Some(path) = self.path() else { return Ok(Settings::default()) };
        let name = path.to_string_lossy();
        let bytes = require_regular_file(&path).and_then(|()| fs::read(&path));
        let decoded = decode(&bytes.map_err(|error| unreadable(&path, &error))?);
        // TOML does not end a line at a lone CR, as source files may.
        let text = decoded.text.replace("\r\n", "\n").replace('\r', "\n");
        if let Some(problem) = decoded.problem {
            let what = format!("{problem}; save it as UTF-8");
            return Err(error_at(&name, &text, text.len(), &what));
        }
        let mut settings = parse(&name, &text)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        for relative in settings.paths.iter_mut().chain(&mut settings.cache_dir) {
            *relative = folder.join(&relative);
        }
        Ok(settings)
    }
}

/// The path is relative, so that reports name files alike in every checkout.
fn find() -> Option<PathBuf> {
    let depth = env::current_dir().ok()?.ancestors().count();
    let mut candidates = (0..depth).map(|up| Path::new(&"../".repeat(up)).join(SETTINGS));
    // A dangling link counts: to pass over it would drop its denials in silence.
    candidates.find(|path| path.symlink_metadata().is_ok())
}

fn parse(name: &str, text: &str) -> Result<Settings, Box<Message>> {
    let offset = |error: &toml::de::Error| error.span().map_or(0, |span| span.start);
    let table = DeTable::parse(text).map_err(|error| {
        let at = text.floor_char_boundary(offset(&error));
        let start = at - lines::before(text, at).len();
        let line = lines::after(text, start);
        let key = line.split_once('=');
        let place = key.map(|(key, _)| format!(" at `{}`", key.trim())).unwrap_or_default();
        let (at, cause) = match stray_character(line) {
            Some((column, cause)) => (start + column, cause),
            None => (at, error.message().to_owned()),
        };
        error_at(name, text, at, &format!("invalid TOML{place}: {cause}"))
    })?;
    let keys: Vec<_> =
        table.get_ref().keys().map(|key| (key.span().start, key.to_string())).collect();
    Settings::deserialize(Deserializer::from(table)).map_err(|error| {
        let cause = error.message();
        let key = keys.iter().filter(|(start, _)| *start <= offset(&error)).max();
        let what = match (cause.strip_prefix("unknown field"), key) {
            (Some(rest), _) => format!("unknown key{rest}"),
            (None, Some((_, key))) => format!("bad value for `{key}`: {cause}"),
            (None, None) => cause.to_owned(),
        };
        let written = error.span().and_then(|span| text.get(span)).unwrap_or_default();
        let hint = written.chars().find_map(describe_odd).map(|odd| format!("; {odd}"));
        error_at(name, text, offset(&error), &(what + &hint.unwrap_or_default()))
    })
}

fn error_at(name: &str, text: &str, offset: usize, what: &str) -> Box<Message> {
    let offset = text.floor_char_boundary(offset);
    let line = text[..offset].matches('\n').count() + 1;
    let column = lines::before(text, offset).chars().count() + 1;
    let message = Message::about_file(name, format!("{name}:{line}:{column}: {what}"));
    Box::new(Message { line: Some(line), column: Some(column), ..message })
}

/// The first odd character outside the line's comment and its closed strings, and what it is.
fn stray_character(line: &str) -> Option<(usize, String)> {
    let mut characters = line.char_indices();
    while let Some((offset, character)) = characters.next() {
        match character {
            '#' => break,
            '"' | '\'' => {
                let mut rest = characters.clone();
                if rest.any(|(_, other)| other == character) {
                    characters = rest;
                }
            }
            _ => {
                if let Some(cause) = describe_odd(character) {
                    return Some((offset, cause));
                }
            }
        }
    }
    None
}

/// For a character that a word processor or a web page puts in the place of a plain one.
fn describe_odd(character: char) -> Option<String> {
    let (what, remedy) = match character {
        '\t' | '\n' => return None,
        _ if CURLY_QUOTES.contains(&character) => ("a curly quote", "write straight quotes"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "write a plain space"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "write `-`"),
        '\u{ff01}'..='\u{ff5e}' => ("a full-width character", "write it in ASCII"),
        _ if survives_copying(character) => return None,
        _ if character.is_whitespace() => ("an unusual space", "write a plain space"),
        _ => ("an invisible character", "delete it"),
    };
    Some(format!("U+{:04X} is {what}: {remedy}", u32::from(character)))
}
