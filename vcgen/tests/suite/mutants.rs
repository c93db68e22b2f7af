//! No mutant of an example is both proved and seen to fail. A mutant differs in one operator, one
//! number or one name. `VCGEN_MUTANTS=N` tries a sample of N, and `VCGEN_MUTANTS=all` tries all.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use libtest_mimic::Trial;
use proptest::prelude::RngExt;
use vcgen_specs::{FileId, with_large_stack};

use crate::renaming::checked;
use crate::sandbox::{Sandbox, files_below};
use crate::small_runs::{seeded, small_runs};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![no_example_is_seen_to_fail, no_mutant_is_proved_and_seen_to_fail]
}

const SAMPLE: usize = 60;

/// Each operator with what replaces it. One comes before any that it begins with.
const OPERATORS: &[(&str, &[&str])] = &[
    ("<==>", &["==>"]),
    ("==>", &["&&"]),
    ("<=", &["<"]),
    (">=", &[">"]),
    ("==", &["!=", "<="]),
    ("!=", &["=="]),
    ("&&", &["||"]),
    ("||", &["&&"]),
    ("<", &["<=", ">"]),
    (">", &[">=", "<"]),
    ("+", &["-"]),
    ("-", &["+"]),
    ("*", &["+"]),
    ("/", &["%"]),
    ("%", &["/"]),
    ("..", &["+ 1..", "..1 + ", "..-1 + "]),
];

struct Mutant {
    origin: String,
    text: String,
}

#[derive(Debug, Default)]
struct Tally {
    rejected_statically: usize,
    not_seen_to_fail: usize,
    failed_and_not_proved: usize,
}

fn examples() -> impl Iterator<Item = (PathBuf, String)> {
    files_below("examples", "acl")
        .into_iter()
        .map(|it| (it.clone(), fs::read_to_string(it).unwrap()))
}

fn no_example_is_seen_to_fail() {
    for (path, text) in examples() {
        let checked = checked(&text);
        let runs = small_runs(checked.program.as_ref().unwrap());
        assert!(runs.failure.is_none() && runs.finished > 0, "{path:?}: {runs:?}");
    }
}

fn no_mutant_is_proved_and_seen_to_fail() {
    let mut mutants: Vec<_> = examples().flat_map(|(path, text)| mutants(path, &text)).collect();
    let (total, mut random) = (mutants.len(), seeded());
    mutants.sort_by_cached_key(|_| random.random::<u64>());
    mutants.truncate(match std::env::var("VCGEN_MUTANTS").as_deref() {
        Ok("all") => total,
        Ok(number) => number.parse().expect("a number, or `all`"),
        Err(_) => SAMPLE,
    });
    let mut tally = Tally::default();
    with_large_stack(|| mutants.iter().for_each(|mutant| judge(mutant, &mut tally)));
    println!("{} of {total} mutants: {tally:?}", mutants.len());
    assert!(tally.failed_and_not_proved * 3 >= mutants.len(), "too few are seen to fail");
}

fn judge(Mutant { origin, text }: &Mutant, tally: &mut Tally) {
    let Some(program) = checked(text).program else { return tally.rejected_statically += 1 };
    let Some(seen) = small_runs(&program).failure else { return tally.not_seen_to_fail += 1 };
    // The routine that failed is at fault, unless the run passed over a false annotation elsewhere.
    let only = seen.culprit.as_ref().map(|name| format!("--only {name}")).unwrap_or_default();
    let run = Sandbox::of(text).run(&format!("verify --jobs 1 --timeout 1 {only} a.acl"));
    assert_eq!(run.code, Some(1), "{origin}\n{seen:?}\n{text}\n{}{}", run.stdout, run.stderr);
    tally.failed_and_not_proved += 1;
}

fn mutants(path: PathBuf, text: &str) -> Vec<Mutant> {
    let mutant = |(range, replacement): (Range<usize>, String)| {
        let (before, line) = (&text[..range.start], text[..range.start].matches('\n').count() + 1);
        let origin =
            format!("{path:?}, line {line}: `{}` to `{replacement}`", &text[range.clone()]);
        Mutant { origin, text: [before, &replacement, &text[range.end..]].concat() }
    };
    symbol_edits(text).into_iter().chain(name_edits(text)).map(mutant).collect()
}

/// Of the operators and numbers outside comments.
fn symbol_edits(text: &str) -> Vec<(Range<usize>, String)> {
    let (mut edits, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let word = rest.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap();
        let operator = OPERATORS.iter().find(|(operator, _)| rest.starts_with(operator));
        let (length, replacements) = match (operator, word.parse::<i64>()) {
            _ if rest.starts_with("//") => (rest.find('\n').unwrap_or(rest.len()), Vec::new()),
            (Some((old, new)), _) => (old.len(), new.iter().map(|&it| it.to_owned()).collect()),
            (_, Ok(number)) => {
                (word.len(), vec![(number + 1).to_string(), (number - 1).to_string()])
            }
            _ => (word.len().max(first.len_utf8()), Vec::new()),
        };
        edits.extend(replacements.into_iter().map(|it| (at..at + length, it)));
        at += length;
    }
    edits
}

/// Each use of a variable becomes the nearest other variable of its type that is declared before
/// the use, in the same routine.
fn name_edits(text: &str) -> Vec<(Range<usize>, String)> {
    let checked = checked(text);
    let program = checked.program.unwrap();
    let variables = || program.variables().map(|(_, variable)| variable);
    let uses = checked.occurrences.into_iter().filter(|(used, _)| used.file == FileId::ROOT);
    uses.filter_map(|(used, declared)| {
        let old = variables().find(|it| it.span == declared)?;
        let peers = variables().filter(|it| it.owner == old.owner && it.ty == old.ty);
        let earlier = peers.filter(|it| it.name != old.name && it.span < used);
        Some((used.range(), earlier.max_by_key(|it| it.span)?.name.clone()))
    })
    .collect()
}
