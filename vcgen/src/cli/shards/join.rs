//! Reads shards' reports, checks that they are one whole run, and joins them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use rustc_hash::FxHashSet;
use serde::Deserialize;

use super::manifest::{Effort, Manifest};
use crate::cli::flags::apply_denials;
use crate::files::unreadable;
use crate::report::{Message, Premise, Report, Shard, Status, Texts, VERSION, Verdict, Warning};

/// How many missing shards an error names.
const NAMED_SHARDS: usize = 8;

pub(in crate::cli) struct ShardReport {
    name: String,
    pub(in crate::cli) shard: Shard,
    report: Report,
    manifest: Manifest,
}

impl ShardReport {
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
        let is_proved = report.bodies.iter().all(|body| body.status == Status::Proved);
        let result_fits = match report.result {
            Verdict::Error => !report.errors.is_empty(),
            Verdict::Failed => !report.is_proved() || !report.denied.is_empty(),
            Verdict::Proved => is_proved && report.denied.is_empty() && report.errors.is_empty(),
            Verdict::Checked => false,
        };
        let premises_fit = report.rests_on.iter().all(|premise| {
            premise.failures.iter().all(|failure| Some(failure.status) <= premise.status)
        });
        result_fits
            && premises_fit
            && (1..=shard.count).contains(&shard.index)
            && manifest.routines.len() == report.bodies.len()
            && report
                .bodies
                .iter()
                .all(|body| body.obligations.iter().all(|o| o.status <= body.status))
    }

    /// What shows that the two are not of one run.
    fn difference(&self, other: &Self) -> Option<&'static str> {
        let (ours, theirs) = (&self.manifest, &other.manifest);
        let efforts = ours.effort.as_ref().zip(theirs.effort.as_ref());
        let effort =
            |differs: fn(&Effort, &Effort) -> bool| efforts.is_some_and(|(a, b)| differs(a, b));
        let differences = [
            (self.shard.count != other.shard.count, "the number of shards"),
            (ours.vcgen != theirs.vcgen, "the version of vcgen"),
            (ours.effort.is_some() != theirs.effort.is_some(), "the version of vcgen"),
            (self.report.solver != other.report.solver, "the solver"),
            (self.report.mode != other.report.mode, "the mode"),
            (self.report.files != other.report.files, "the list of files"),
            (ours.digest != theirs.digest, "the text of a file"),
            (ours.only != theirs.only, "`--only`"),
            (ours.deny != theirs.deny, "`--deny`"),
            (ours.stability != theirs.stability, "`--stability`"),
            (effort(|a, b| a.infers != b.infers), "`--no-infer`"),
            (effort(|a, b| a.timeout != b.timeout), "`--timeout`"),
            (effort(|a, b| a.memory != b.memory), "`--memory`"),
            (effort(|a, b| a.short_cuts != b.short_cuts), "`--short-cuts`"),
            (ours.required != theirs.required, "the list of bodies"),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }
}

/// Why these parts, in the order of their indexes, are not one whole run.
pub(in crate::cli) fn incompleteness(parts: &[ShardReport]) -> Option<String> {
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
    let absent = (1..=count).filter(|&index| parts.iter().all(|part| part.shard.index != index));
    let mut absent: Vec<_> = absent.take(NAMED_SHARDS + 1).map(|index| index.to_string()).collect();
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
            if owners
                .insert(routine, part.shard.index)
                .is_some_and(|owner| owner != part.shard.index)
            {
                return Some(format!("two shards report `{}` of `{}`", body.name, body.file));
            }
        }
    }
    let is_lost = first.manifest.required.iter().any(|routine| !owners.contains_key(routine));
    is_lost.then(|| "the shards are all here, but a body is in none of them".to_owned())
}

/// The parts are one whole run.
pub(in crate::cli) fn join(parts: Vec<ShardReport>) -> (Report, Texts) {
    let mut whole = parts[0].report.clone();
    let (deny, empty) = (parts[0].manifest.deny.clone(), parts[0].manifest.empty.clone());
    let (mut texts, mut bodies) = (Texts::default(), Vec::new());
    whole.errors.clear();
    for ShardReport { mut report, manifest, .. } in parts {
        manifest.sources.iter().for_each(|(name, text)| texts.remember(name, text));
        // Its last error names the first body on which it broke; the whole gets one of its own.
        if report.solver_broke() {
            report.errors.pop();
        }
        unite(&mut whole.errors, report.errors);
        unite(&mut whole.warnings, report.warnings);
        unite(&mut whole.assumptions, report.assumptions);
        report.rests_on.into_iter().for_each(|premise| add_premise(&mut whole.rests_on, premise));
        bodies.extend(manifest.routines.into_iter().zip(report.bodies));
    }
    bodies.sort_by_key(|&(routine, _)| routine);
    whole.bodies = bodies.into_iter().map(|(_, body)| body).collect();
    // What one shard only rests on, another may report.
    let reported: FxHashSet<_> =
        whole.bodies.iter().map(|body| (&body.file, body.line, &body.name)).collect();
    whole.rests_on.retain(|Premise { name, location, .. }| {
        !reported.contains(&(&location.file, location.line, name))
    });
    match empty {
        Some(warnings) => whole.warnings.extend(warnings),
        None if whole.bodies.is_empty() && whole.errors.is_empty() => {
            let message = Message::general("no shard has a body".to_owned());
            whole.warnings.push(Warning::nothing_proved(message));
        }
        None => {}
    }
    whole.judge();
    whole.sort_by_place();
    apply_denials(&mut whole, &deny);
    (whole, texts)
}

/// Of two accounts of one routine, the graver stays.
fn add_premise(all: &mut Vec<Premise>, new: Premise) {
    let Some(known) = all.iter_mut().find(|known| known.location == new.location) else {
        return all.push(new);
    };
    let assumes = known.assumes || new.assumes;
    if (new.status, new.failures.len()) > (known.status, known.failures.len()) {
        *known = new;
    }
    known.assumes = assumes;
}

/// Appends those that were not there before.
fn unite<T: PartialEq>(all: &mut Vec<T>, mut more: Vec<T>) {
    more.retain(|item| !all.contains(item));
    all.extend(more);
}
