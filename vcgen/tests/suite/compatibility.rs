//! What was written for a release, or by it, still works. `vcgen/tests/frozen` holds both.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::mem::discriminant;
use std::path::PathBuf;

use libtest_mimic::Trial;
use serde::Deserialize;
use serde_json::{Value, json};
use vcgen_solver::z3_is_supported;

use crate::marks;
use crate::sandbox::{Sandbox, failures, files_below, items, workspace};

const FROZEN: &str = "vcgen/tests/frozen";

/// What the release left unproved and is now settled: a file and a key of `verdicts.json`, and the
/// new status.
const EXCEPTIONS: &[(&str, &str, Status)] = &[];

/// Fields of a report that hold costs or words for people. Only their types are promised.
const FREE_FIELDS: [&str; 8] =
    ["milliseconds", "resources", "solver", "message", "notes", "help", "reproduce", "text"];

/// Lists of a report that may gain items.
const GROWING_FIELDS: [&str; 4] = ["warnings", "labels", "rests_on", "inferred"];

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
enum Status {
    Proved,
    Refuted,
    #[serde(alias = "timeout")]
    Unproved,
    Error,
}

#[derive(Deserialize)]
struct Verdicts {
    exit: i32,
    /// Of each body, and of each obligation that is not proved.
    statuses: BTreeMap<String, Status>,
}

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = crate::trials![
        every_frozen_program_has_verdicts,
        changed_verdicts_are_noticed,
        reports_keep_their_fields,
        changed_fields_are_noticed,
        old_shards_merge,
        old_settings_are_obeyed,
    ];
    for (file, verdicts) in old_verdicts() {
        let name = format!("compatibility::{file}");
        trials.push(crate::trial(name, move || verdicts_stay(&file, verdicts)));
    }
    trials
}

fn frozen(name: &str) -> PathBuf {
    workspace().join(FROZEN).join(name)
}

fn written(name: &str) -> Value {
    serde_json::from_slice(&fs::read(frozen("written").join(name)).unwrap()).unwrap()
}

fn old_verdicts() -> BTreeMap<String, Verdicts> {
    serde_json::from_value(written("verdicts.json")).unwrap()
}

fn every_frozen_program_has_verdicts() {
    let verdicts = old_verdicts();
    let found =
        ["examples", "programs"].map(|name| files_below(&format!("{FROZEN}/{name}"), "acl"));
    let listed: BTreeSet<_> = verdicts.keys().map(|file| frozen(file)).collect();
    assert_eq!(listed, found.into_iter().flatten().collect());
    assert_eq!(listed.len(), 111);
    for &(file, key, _) in EXCEPTIONS {
        assert_eq!(verdicts[file].statuses[key], Status::Unproved, "{file}: {key}");
    }
}

fn verdicts_stay(file: &str, mut old: Verdicts) {
    let path = frozen(file);
    if !z3_is_supported() && file.starts_with("examples/") {
        // An older Z3 misses some of these proofs, and is slow to give up.
        Sandbox::of(fs::read(path).unwrap()).run("check a.acl").exits(0);
        return;
    }
    for &(_, key, status) in EXCEPTIONS.iter().filter(|exception| exception.0 == file) {
        old.statuses.insert(key.to_owned(), status);
    }
    let (run, _) = marks::run(&path, &String::from_utf8_lossy(&fs::read(&path).unwrap()));
    let report = run.json();
    let changes = changed_verdicts(&old.statuses, &statuses(&report), z3_is_supported());
    assert!(changes.is_empty(), "{file}\n{}", changes.join("\n"));
    // Only exceptions can have removed the last failure.
    run.exits(if old.exit == 1 && failures(&report).is_empty() { 0 } else { old.exit });
}

/// The report's statuses, under the keys of `verdicts.json`.
fn statuses(report: &Value) -> BTreeMap<String, Status> {
    let word = |value: &Value| value.as_str().map_or(String::new(), |text| format!(" {text}"));
    let status = |owner: &Value| Status::deserialize(&owner["status"]).unwrap();
    let mut statuses = BTreeMap::new();
    for body in items(&report["bodies"]) {
        let [name, alternative] = ["name", "alternative"].map(|field| word(&body[field]));
        let title = format!("line {}:{name}{alternative}", body["line"]);
        for obligation in items(&body["obligations"]) {
            let [kind, aliasing] = ["kind", "aliasing"].map(|field| word(&obligation[field]));
            let [line, column, end_line, end_column] =
                ["line", "column", "end_line", "end_column"].map(|field| &obligation[field]);
            let key =
                format!("{title},{kind} at {line}:{column}-{end_line}:{end_column}{aliasing}");
            if status(obligation) != Status::Proved {
                statuses.insert(key, status(obligation));
            }
        }
        statuses.insert(title, status(body));
    }
    statuses
}

/// Another Z3 gives other models, so it may refute what the release's did not.
fn changed_verdicts(
    old: &BTreeMap<String, Status>,
    new: &BTreeMap<String, Status>,
    is_same_solver: bool,
) -> Vec<String> {
    let keys: BTreeSet<_> = old.keys().chain(new.keys()).collect();
    let change = |key: &String| {
        let is_body = !key.contains(" at ");
        let (before, now) = (old.get(key), new.get(key));
        let is_allowed = match (before.unwrap_or(&Status::Proved), now) {
            (Status::Proved, None) => !is_body,
            (Status::Refuted, Some(Status::Unproved)) => true,
            (Status::Unproved, Some(Status::Refuted)) => !is_same_solver,
            (before, now) => Some(before) == now,
        };
        (!is_allowed).then(|| format!("{key}: was {before:?}, is {now:?}"))
    };
    keys.into_iter().filter_map(change).collect()
}

fn changed_verdicts_are_noticed() {
    use Status::{Error, Proved, Refuted, Unproved};
    let is_noticed = |key: &str, before: Option<Status>, now: Option<Status>| {
        let [old, new] = [before, now].map(|status| status.map(|status| (key.to_owned(), status)));
        !changed_verdicts(&old.into_iter().collect(), &new.into_iter().collect(), true).is_empty()
    };
    for before in [Proved, Refuted, Unproved] {
        assert!(is_noticed("line 1: p", Some(before), None));
        for now in [Proved, Refuted, Unproved, Error] {
            let is_allowed = before == now || (before, now) == (Refuted, Unproved);
            assert_eq!(is_noticed("line 1: p", Some(before), Some(now)), !is_allowed);
        }
    }
    let obligation = "line 1: p, index at 2:1-2:5";
    assert!(is_noticed(obligation, Some(Refuted), None));
    assert!(is_noticed(obligation, None, Some(Unproved)));
    assert!(!is_noticed(obligation, Some(Proved), None));
}

/// A copy of the frozen project.
fn project() -> Sandbox {
    let folder = format!("{FROZEN}/project");
    let paths = ["acl", "toml"].into_iter().flat_map(|extension| files_below(&folder, extension));
    paths.fold(Sandbox::new(), |sandbox, path| {
        sandbox.with(path.strip_prefix(frozen("project")).unwrap(), fs::read(&path).unwrap())
    })
}

/// The first place where `new` lacks something of `old`, or says otherwise.
fn lost_field(old: &Value, new: &Value, path: &str) -> Option<String> {
    let field = path.rsplit('/').next().unwrap();
    let is_kept = match (old, new) {
        (Value::Null, Value::String(_)) if field == "help" => true,
        _ if FREE_FIELDS.contains(&field) => discriminant(old) == discriminant(new),
        (Value::Object(old), Value::Object(new)) => {
            return old.iter().find_map(|(name, value)| {
                let path = format!("{path}/{name}");
                let Some(now) = new.get(name) else { return Some(format!("{path} is gone")) };
                lost_field(value, now, &path)
            });
        }
        (Value::Array(old), Value::Array(new)) if GROWING_FIELDS.contains(&field) => {
            old.iter().all(|item| new.iter().any(|now| lost_field(item, now, "").is_none()))
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            let mut pairs = old.iter().zip(new).enumerate();
            return pairs
                .find_map(|(at, (old, new))| lost_field(old, new, &format!("{path}/{at}")));
        }
        _ => old == new,
    };
    (!is_kept).then(|| format!("{path} was {old}, and is {new}"))
}

#[track_caller]
fn assert_keeps(name: &str, report: &Value) {
    assert_eq!(lost_field(&written(name), report, ""), None, "{name}");
}

fn reports_keep_their_fields() {
    for (name, arguments, code) in [
        ("report.json", "verify", 1),
        ("only.json", "verify --only even", 1),
        ("rejected.json", "check rejected.acl", 2),
    ] {
        assert_keeps(
            name,
            &project().run(&format!("{arguments} --format json")).exits(code).json(),
        );
    }
}

fn changed_fields_are_noticed() {
    let old = written("report.json");
    let is_noticed = |pointer: &str, value: Value| {
        let mut new = old.clone();
        *new.pointer_mut(pointer).unwrap() = value;
        lost_field(&old, &new, "").is_some()
    };
    assert!(is_noticed("/version", json!(2)));
    assert!(is_noticed("/warnings", json!([])));
    assert!(is_noticed("/bodies", json!([])));
    assert!(is_noticed("/bodies/0/alias_matrix", json!({})));
    assert!(is_noticed("/bodies/0/obligations/0/column", json!(0)));
    assert!(is_noticed("/bodies/0/milliseconds", json!("1")));
    assert!(!is_noticed("/bodies/0/milliseconds", json!(123_456)));
}

fn old_shards_merge() {
    let sandbox =
        ["shard-1.json", "shard-2.json"].into_iter().fold(Sandbox::new(), |sandbox, name| {
            sandbox.with(name, fs::read(frozen("written").join(name)).unwrap())
        });
    let merge = |flags: &str| sandbox.run(&format!("merge shard-2.json shard-1.json {flags}"));
    assert_keeps("report.json", &merge("--format json").exits(1).json());
    // The sources are not here, so this line comes from a shard.
    merge("").exits(1).prints("ensures low < high");
    sandbox.run("merge shard-1.json").exits(2).complains("shard 2 of 2 is missing");
}

fn old_settings_are_obeyed() {
    let sandbox = project();
    let report = sandbox.run("verify --format json").exits(1).json();
    assert_eq!(report["files"], json!(["proofs/aliases.acl", "proofs/trust.acl"]));
    assert_eq!(report["mode"], "partial");
    assert_eq!(report["denied"], json!(["warnings", "assumptions"]));
    assert!(fs::read_dir(sandbox.path("kept")).unwrap().next().is_some());
    assert!(fs::read_dir(sandbox.cache_home()).unwrap().next().is_none());

    // `merge` compares the settings of shards, which shows the `stability` that was used.
    sandbox.run("verify --shard 1/2 --report json=first.json");
    for (stability, code) in [(1, 1), (0, 2)] {
        sandbox
            .run(&format!("verify --shard 2/2 --stability {stability} --report json=second.json"));
        sandbox.run("merge first.json second.json").exits(code);
    }
}
