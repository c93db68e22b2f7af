//! The linear and the textbook conditions are built apart, and must say the same of each body.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Trial;

use crate::sandbox::{Run, Sandbox, files_below};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![both_styles_agree_on_the_test_programs, both_styles_agree_on_the_examples]
}

fn both_styles_agree_on_the_test_programs() {
    let Some(tally) = compare_below("vcgen/tests/programs") else { return };
    assert!(tally.valid >= 200 && tally.invalid >= 150, "{tally:?}");
}

fn both_styles_agree_on_the_examples() {
    let Some(tally) = compare_below("examples") else { return };
    assert!(tally.valid >= 40 && tally.invalid == 0, "{tally:?}");
}

/// Counts bodies, once for each case.
#[derive(Debug, Default)]
struct Tally {
    valid: usize,
    invalid: usize,
    undecided: usize,
}

/// `None` if there is no `z3` to ask.
fn compare_below(folder: &str) -> Option<Tally> {
    let is_missing = Command::new("z3").arg("-version").output().err().map(|it| it.kind());
    if is_missing == Some(ErrorKind::NotFound) && std::env::var("CI").is_err() {
        eprintln!("skipped: z3 is not installed");
        return None;
    }
    let (mut tally, mut conflicts) = (Tally::default(), Vec::new());
    for path in files_below(folder, "acl") {
        let sandbox = Sandbox::new();
        for style in ["linear", "wp"] {
            let mut command = sandbox.command(&format!("vc --style {style} --smt {style}"));
            let run = Run::from(command.arg(&path).output().unwrap());
            assert!(matches!(run.code, Some(0 | 2)), "{path:?}\n{}", run.stderr);
        }
        // Static errors leave no folder, and bodies that declare routines have no textbook file.
        let Ok(entries) = fs::read_dir(sandbox.path("wp")) else { continue };
        let names: Vec<_> = entries.map(|it| it.unwrap().file_name()).collect();
        let [linear, textbook] = ["linear", "wp"].map(|it| answers(&sandbox.path(it), &names));
        for ((name, linear), textbook) in names.iter().zip(linear).zip(textbook) {
            match (linear.as_str(), textbook.as_str()) {
                ("unsat", "unsat") => tally.valid += 1,
                ("sat", "sat") => tally.invalid += 1,
                ("unknown", _) | (_, "unknown") => tally.undecided += 1,
                _ => conflicts.push(format!("{path:?} {name:?}: {linear}, but wp {textbook}")),
            }
        }
    }
    println!("{folder}: {tally:?}");
    assert!(conflicts.is_empty(), "{}", conflicts.join("\n"));
    Some(tally)
}

/// One process answers them all, since starting Z3 costs more than most of them do.
fn answers(folder: &Path, names: &[std::ffi::OsString]) -> Vec<String> {
    let script = |name| {
        let query = fs::read_to_string(folder.join(name)).unwrap();
        format!("(set-option :rlimit 100000)\n{query}\n(reset)\n")
    };
    let batch = folder.with_extension("smt2");
    fs::write(&batch, names.iter().map(script).collect::<String>()).unwrap();
    let run = Run::from(Command::new("z3").arg(batch).output().unwrap()).exits(0);
    let answers: Vec<_> = run.stdout.lines().map(str::to_owned).collect();
    assert_eq!(answers.len(), names.len(), "{}", run.stdout);
    answers
}
