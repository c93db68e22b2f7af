//! `vcgen.toml`

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::{env, fs};

use serde::Deserialize;
use toml::de::{DeTable, Deserializer};

use super::files::{cause, unreadable};
use super::flags::{Denial, Mode, Seconds};
use crate::report::Message;

const FILE_NAME: &str = "vcgen.toml";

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
    pub(super) fn read(&self) -> Result<Settings, Box<Message>> {
        let Some(path) = self.config.clone().or_else(|| if self.no_config { None } else { find() })
        else {
            return Ok(Settings::default());
        };
        let name = path.to_string_lossy();
        let refuse = |why| Message::about_file(&name, format!("cannot read `{name}`: {why}"));
        // Opening a pipe could wait for ever.
        if !fs::metadata(&path).map_err(|error| unreadable(&path, &error))?.is_file() {
            return Err(refuse("it is not a regular file".to_owned()).into());
        }
        let text = fs::read_to_string(&path).map_err(|error| refuse(cause(&error)))?;
        let mut settings = parse(&name, &text)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        for it in settings.paths.iter_mut().chain(&mut settings.cache_dir) {
            *it = folder.join(&it);
        }
        Ok(settings)
    }
}

/// The path is relative, so that reports name files alike in every checkout.
fn find() -> Option<PathBuf> {
    let depth = env::current_dir().ok()?.ancestors().count();
    let mut candidates = (0..depth).map(|up| Path::new(&"../".repeat(up)).join(FILE_NAME));
    // A dangling link counts: to pass over it would drop its denials in silence.
    candidates.find(|it| it.symlink_metadata().is_ok())
}

fn parse(name: &str, text: &str) -> Result<Settings, Box<Message>> {
    let offset = |error: &toml::de::Error| error.span().map_or(0, |it| it.start);
    let describe = |error: &toml::de::Error, what: String| {
        let before = &text[..text.floor_char_boundary(offset(error))];
        let line = before.matches('\n').count() + 1;
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        let message = format!("{name}:{line}:{column}: {what}");
        Box::new(Message {
            line: Some(line),
            column: Some(column),
            ..Message::about_file(name, message)
        })
    };
    let table = DeTable::parse(text).map_err(|error| {
        let at = text.floor_char_boundary(offset(&error));
        let start = text[..at].rfind('\n').map_or(0, |it| it + 1);
        let key = text[start..].lines().next().and_then(|it| it.split_once('='));
        let place = key.map(|(key, _)| format!(" at `{}`", key.trim())).unwrap_or_default();
        describe(&error, format!("invalid TOML{place}: {}", error.message()))
    })?;
    let keys: Vec<_> = table.get_ref().keys().map(|it| (it.span().start, it.to_string())).collect();
    Settings::deserialize(Deserializer::from(table)).map_err(|error| {
        let cause = error.message();
        let key = keys.iter().filter(|(start, _)| *start <= offset(&error)).max();
        let what = match (cause.strip_prefix("unknown field"), key) {
            (Some(rest), _) => format!("unknown key{rest}"),
            (None, Some((_, key))) => format!("bad value for `{key}`: {cause}"),
            (None, None) => cause.to_owned(),
        };
        describe(&error, what)
    })
}
