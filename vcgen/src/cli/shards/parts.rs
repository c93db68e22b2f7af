//! Reads shards' reports, checks that they are one whole run, and joins them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Deserialize;

use super::Manifest;
use crate::cli::files::unreadable;
use crate::cli::gate::{conclude, order_findings};
use crate::report::{Message, Report, Shard, Status, Texts, VERSION, Verdict};

/// How many missing shards an error names.
const NAMED_SHARDS: usize = 8;

pub(in crate::cli) struct Part {
    name: String,
    pub(in crate::cli) shard: Shard,
    report: Report,
    manifest: Manifest,
}

impl Part {
    pub(in crate::cli) fn read(path: &Path) -> Result<Self, Box<Message>> {
        #[derive(Deserialize)]
        struct Extra {
            manifest: Option<Manifest>,
        }
        let name = path.to_string_lossy().into_owned();
        let refuse = |why: &str| Box::new(Message::about_file(&name, format!("`{name}` {why}")));
        let corrupt = |error| refuse(&format!("is corrupt, or is no JSON report: {error}"));
        let bytes = fs::read(path).map_err(|error| unreadable(path, &error))?;
        let mut report: Report = serde_json::from_slice(&bytes).map_err(corrupt)?;
        if report.version != VERSION {
            return Err(refuse(&format!("has version {}, not {VERSION}", report.version)));
        }
        let Extra { manifest } = serde_json::from_slice(&bytes).map_err(corrupt)?;
        let Some((shard, manifest)) = report.shard.take().zip(manifest) else {
            return Err(refuse("is not the report of a run with `--shard`"));
        };
        let part = Self { name: name.clone(), shard, report, manifest };
        if part.is_consistent() {
            Ok(part)
        } else {
            Err(refuse("is corrupt: it contradicts itself"))
        }
    }

    fn is_consistent(&self) -> bool {
        let Self { shard, report, manifest, .. } = self;
        let is_proved = report.bodies.iter().all(|it| it.status == Status::Proved);
        let result_fits = match report.result {
            Verdict::Error => !report.errors.is_empty(),
            Verdict::Failed => !is_proved || !report.denied.is_empty(),
            Verdict::Proved => is_proved && report.denied.is_empty() && report.errors.is_empty(),
            Verdict::Checked => false,
        };
        result_fits
            && (1..=shard.count).contains(&shard.index)
            && manifest.routines.len() == report.bodies.len()
            && report.bodies.iter().all(|it| it.obligations.iter().all(|o| o.status <= it.status))
    }

    /// What shows that the two are not of one run.
    fn difference(&self, other: &Self) -> Option<&'static str> {
        let (ours, theirs) = (&self.manifest, &other.manifest);
        let differences = [
            (self.shard.count != other.shard.count, "the number of shards"),
            (ours.vcgen != theirs.vcgen, "the version of vcgen"),
            (self.report.solver != other.report.solver, "the solver"),
            (self.report.mode != other.report.mode, "the mode"),
            (self.report.files != other.report.files, "the list of files"),
            (ours.digest != theirs.digest, "the text of a file"),
            (ours.only != theirs.only, "`--only`"),
            (ours.deny != theirs.deny, "`--deny`"),
            (ours.stability != theirs.stability, "`--stability`"),
            (ours.required != theirs.required, "the list of bodies"),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }
}

/// Why these parts, in the order of their indexes, are not one whole run.
pub(in crate::cli) fn fault(parts: &[Part]) -> Option<String> {
    for [one, other] in parts.array_windows() {
        let names = format!("`{}` and `{}`", one.name, other.name);
        if let Some(what) = one.difference(other) {
            return Some(format!("{names} are from different runs: {what} differs"));
        }
        if one.shard.index == other.shard.index {
            return Some(format!("shard {} is repeated, in {names}", one.shard.index));
        }
    }
    let first = parts.first()?;
    let count = first.shard.count;
    let absent = (1..=count).filter(|&index| parts.iter().all(|it| it.shard.index != index));
    let mut absent: Vec<_> = absent.take(NAMED_SHARDS + 1).map(|it| it.to_string()).collect();
    if let Some(last) = absent.get_mut(NAMED_SHARDS) {
        *last = "...".to_owned();
    }
    match absent.as_slice() {
        [] => {}
        [index] => return Some(format!("shard {index} of {count} is missing")),
        _ => return Some(format!("shards {} of {count} are missing", absent.join(", "))),
    }
    let mut owners = BTreeMap::new();
    for part in parts {
        for (routine, body) in part.manifest.routines.iter().zip(&part.report.bodies) {
            if owners.insert(routine, part.shard.index).is_some_and(|it| it != part.shard.index) {
                return Some(format!("two shards report `{}` of `{}`", body.name, body.file));
            }
        }
    }
    let is_lost = first.manifest.required.iter().any(|it| !owners.contains_key(it));
    is_lost.then(|| "the shards are all here, but a body is in none of them".to_owned())
}

/// The parts are one whole run.
pub(in crate::cli) fn join(parts: Vec<Part>) -> (Report, Texts) {
    let mut whole = parts[0].report.clone();
    let deny = parts[0].manifest.deny.clone();
    let (mut texts, mut bodies, mut broken) = (Texts::default(), Vec::new(), Vec::new());
    whole.errors.clear();
    for Part { mut report, manifest, .. } in parts {
        manifest.sources.iter().for_each(|(name, text)| texts.remember(name, text));
        // A report's last error names the first body on which the solver broke.
        if let Some(at) = report.bodies.iter().position(|it| it.status == Status::Error) {
            broken.extend(report.errors.pop().map(|error| (manifest.routines[at], error)));
        }
        unite(&mut whole.errors, report.errors);
        unite(&mut whole.warnings, report.warnings);
        unite(&mut whole.assumptions, report.assumptions);
        unite(&mut whole.rests_on, report.rests_on);
        bodies.extend(manifest.routines.into_iter().zip(report.bodies));
    }
    bodies.sort_by_key(|&(routine, _)| routine);
    whole.bodies = bodies.into_iter().map(|(_, body)| body).collect();
    // What one shard only rests on, another may report.
    whole.rests_on.retain(|premise| {
        !whole.bodies.iter().any(|it| it.name == premise.name && it.file == premise.location.file)
    });
    whole.errors.extend(broken.into_iter().min_by_key(|it| it.0).map(|(_, error)| error));
    let is_proved = whole.bodies.iter().all(|it| it.status == Status::Proved);
    whole.result = match (whole.errors.is_empty(), is_proved) {
        (false, _) => Verdict::Error,
        (true, false) => Verdict::Failed,
        (true, true) => Verdict::Proved,
    };
    order_findings(&mut whole);
    conclude(&mut whole, &deny);
    (whole, texts)
}

/// Appends those that were not there before.
fn unite<T: PartialEq>(all: &mut Vec<T>, mut more: Vec<T>) {
    more.retain(|it| !all.contains(it));
    all.extend(more);
}
