//! Soundness against execution: nothing that is proved of a random program fails when it runs.
//!
//! `VCGEN_RANDOM_COUNT` and `VCGEN_RANDOM_SEED` say how many programs to try, and the first one's
//! seed. The others have the seeds that follow, so a count of 1 repeats any one of them.

mod dice;
mod draft;
mod generate;
mod judge;
mod runs;
mod specimen;
mod tally;
mod values;

use std::collections::HashMap;
use std::env;
use std::ops::Range;

use libtest_mimic::Trial;
use serde::Deserialize;
use vcgen_specs::aliases::AliasSpace;
use vcgen_specs::with_large_stack;

use crate::sandbox::Sandbox;
use crate::trials;
use generate::Profile;
use judge::{Body, MOST_LISTED_COMBINATIONS};
use specimen::Specimen;
use tally::Tally;

const QUICK_COUNT: u64 = 150;
const QUICK_COUNT_OF_QUANTIFIERS: u64 = 60;
const QUICK_COUNT_OF_NUMBERS: u64 = 24;
const BATCH: u64 = 75;

/// Constructs, each with a text that only it puts in a program.
const FEATURES: &[(&str, &str)] = &[
    ("strings", ": &string"),
    ("concatenation", " ++ "),
    ("record values", "record {k = "),
    ("writes to nested fields", ".sub.v := "),
    ("type names", "type Pair"),
    ("`switch`", "switch "),
    ("whole-file constants", "const Limit"),
    ("calls in expressions", "proc next("),
    ("`do`", "do { "),
    ("effects in loop guards", " < 9"),
    ("nested procedures", "proc inner"),
    ("nested functions", "fun local"),
    ("procedures in variables", ": Action = add"),
    ("procedures in records", "{run = add"),
    ("procedures in arrays", "[add, add]"),
    ("`pre`", "pre("),
    ("`post`", "post("),
    ("`permutation`", "permutation("),
    ("`permutation` of a blank array", "permutation(blank"),
    ("`permutation` of a chosen array", "permutation(chosen"),
    ("quantifiers named by `let`", "(let q"),
    ("arrays that may be short", ", 1) >= 2"),
    ("arrays that may be empty", ", 1) >= 0"),
    ("headers with several groups", " alias x, "),
];

/// The same, for programs of `Profile::Quantifiers`.
const QUANTIFIER_FEATURES: &[(&str, &str)] = &[
    ("quantifiers as arguments of recursive calls", "else holds0((forall "),
    ("recursive calls under quantifiers", "else (forall "),
    ("quantifiers named by `let`", "(let q"),
    ("quantifiers over a type", ": int :: "),
    ("quantifiers over elements", "a[k"),
];

/// The same, for programs of `Profile::Numbers`.
const NUMBER_FEATURES: &[(&str, &str)] = &[
    ("an element among several targets", "// an element among"),
    ("a field among several targets", "// a field among"),
    ("an effect among several targets", "// an effect among"),
    ("effects in subscripts", "[tick("),
    ("`do`", "do { "),
    ("`+=`", " += "),
    ("`-=`", " -= "),
    ("`*=`", " *= "),
    ("several names in one `var`", "var v1, v2"),
    ("several results", ", s: "),
    ("`return` with a value", "// results from a body"),
    ("`return` with a value in a loop", "// results from a loop"),
    ("array results", "returns (all[]: "),
    ("ghost parameters", "ghost e: "),
    ("ghost results", "ghost s: "),
    ("procedures without a body", "proc send("),
    ("functions without a body", "fun fetch("),
    ("hexadecimal numbers", "0x"),
    ("binary numbers", "0b"),
    ("`print` with several values", "print \"at \", "),
    ("`entry`", "invariant entry("),
    ("effects in `for` bounds", "..tick("),
    ("`nat`", "x: &nat"),
    ("`u8`", "x: &u8"),
    ("`i8`", "x: &i8"),
    ("`range`", "x: &range("),
    ("ranged references that may be one location", "x: &u8, y: &u8"),
    ("ranged arrays", "a[]: &"),
    ("ranged arrays by value", "proc inspect("),
    ("ranged fields", "record {lo: "),
    ("ranged results of functions", "fun clip("),
    ("`havoc`", "havoc "),
    ("`forall` over a range", "(forall k: "),
    ("`exists` over a range", "(exists k: "),
    ("ranges in procedure types", ") = put;"),
    ("unsigned wraps", "u8("),
    ("signed wraps", "i8("),
    ("`&`", " & "),
    ("`|`", " | "),
    ("`^`", " ^ "),
    ("`~`", "(~"),
    ("`<<`", " << "),
    ("`>>`", " >> "),
    ("variable shift counts", " << i"),
    ("negative operands of bit operators", "| (-"),
    ("real parameters", "f: &real"),
    ("`floor`", "floor("),
    ("`real`", "real("),
];

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        what_is_proved_never_fails,
        what_is_proved_of_quantifiers_never_fails,
        what_is_proved_of_numbers_never_fails
    ]
}

fn what_is_proved_never_fails() {
    use Profile::{Full, Straight};
    if let Some(tally) = try_programs(&[Straight, Full, Full, Full, Full], QUICK_COUNT) {
        expect_substance(&tally);
    }
}

fn what_is_proved_of_quantifiers_never_fails() {
    if let Some(tally) = try_programs(&[Profile::Quantifiers], QUICK_COUNT_OF_QUANTIFIERS) {
        expect_features(&tally, QUANTIFIER_FEATURES);
        tally.expect("seen to fail: assertion", 800, "programs");
        tally.expect("proved where the solver ran and a run finished: assertion", 50, "programs");
    }
}

fn what_is_proved_of_numbers_never_fails() {
    if let Some(tally) = try_programs(&[Profile::Numbers], QUICK_COUNT_OF_NUMBERS) {
        expect_features(&tally, NUMBER_FEATURES);
        tally.expect("runs finished", 30, "runs");
        tally.expect("refutations replayed", 100, "programs");
        tally.expect("proved where the solver ran and a run finished: shift", 10, "programs");
        for (kind, seen, proved) in [
            ("range", 20, 100),
            ("assertion", 50, 50),
            ("postcondition", 10, 20),
            ("invariant-entry", 0, 10),
        ] {
            tally.expect(&format!("seen to fail: {kind}"), seen, "programs");
            let event = format!("proved where the solver ran and a run finished: {kind}");
            tally.expect(&event, proved, "programs");
        }
    }
}

/// Returns the tally, unless the programs were too few to expect anything of it.
fn try_programs(profiles: &[Profile], quick_count: u64) -> Option<Tally> {
    let setting = |name| env::var(name).ok().map(|it| it.parse::<u64>().expect(name));
    let (count, first) = (setting("VCGEN_RANDOM_COUNT"), setting("VCGEN_RANDOM_SEED").unwrap_or(0));
    let end = first + count.unwrap_or(quick_count);
    let (mut tally, mut faults) = (Tally::default(), Vec::new());
    for start in (first..end).step_by(BATCH as usize) {
        let seeds = start..end.min(start + BATCH);
        let found = with_large_stack(|| try_batch(seeds, profiles, &mut tally));
        for (seed, fault) in found {
            eprintln!("VCGEN_RANDOM_SEED={seed} VCGEN_RANDOM_COUNT=1: {fault}");
            faults.push(seed);
        }
    }
    if count.is_some() {
        println!("\n{tally}");
    }
    assert!(faults.is_empty(), "reports and runs disagree for the seeds {faults:?}");
    (end - first >= quick_count).then_some(tally)
}

/// The seeds whose programs show a fault, each with its description.
fn try_batch(seeds: Range<u64>, profiles: &[Profile], tally: &mut Tally) -> Vec<(u64, String)> {
    #[derive(Deserialize)]
    struct Report {
        errors: Vec<serde_json::Value>,
        bodies: Vec<Body>,
    }

    let specimens: Vec<_> = seeds.clone().map(|seed| Specimen::new(seed, profiles)).collect();
    let file = |specimen: &Specimen| format!("programs/{}.acl", specimen.seed);
    let sandbox =
        specimens.iter().fold(Sandbox::new(), |sandbox, it| sandbox.with(file(it), &it.text));
    // Small programs would never meet the short cuts. Every other batch is made to.
    let forced = if (seeds.start / BATCH).is_multiple_of(2) { "" } else { "--short-cuts true" };
    let run = sandbox.run(&format!("verify --format json --timeout 1 {forced} programs"));
    let report: Report = serde_json::from_str(&run.stdout)
        .unwrap_or_else(|error| panic!("seeds {seeds:?}: {error}\n{}", run.stderr));
    let mut bodies = HashMap::<_, Vec<_>>::new();
    for body in report.bodies {
        bodies.entry(body.file.clone()).or_default().push(body);
    }
    let judge = |specimen: &Specimen| {
        count_features(specimen, tally);
        let fault = specimen.judge(&bodies[&file(specimen)], tally).err()?;
        let lines =
            (1..).zip(specimen.text.lines()).map(|(it, line)| format!("/*{it:3}*/ {line}\n"));
        Some((specimen.seed, format!("{fault}\n{}", lines.collect::<String>())))
    };
    let faults: Vec<_> = specimens.iter().filter_map(judge).collect();
    // Where the solver broke, the fault says more than the report's error does.
    assert!(report.errors.is_empty() || !faults.is_empty(), "{seeds:?}: {:#?}", report.errors);
    faults
}

fn count_features(specimen: &Specimen, tally: &mut Tally) {
    tally.add("programs");
    if specimen.profile == Profile::Straight {
        tally.add("programs that must be decided");
    }
    let features = match specimen.profile {
        Profile::Straight | Profile::Full => FEATURES,
        Profile::Quantifiers => QUANTIFIER_FEATURES,
        Profile::Numbers => NUMBER_FEATURES,
    };
    for (feature, _) in features.iter().filter(|it| specimen.text.contains(it.1)) {
        tally.add(&format!("programs with {feature}"));
    }
    let program = &specimen.runnable.program;
    let listed = |(id, _)| AliasSpace::admitted(program, id).at_most(MOST_LISTED_COMBINATIONS);
    if program.routines().any(|routine| listed(routine).is_none()) {
        tally.add("programs with many combinations");
    }
}

fn expect_features(tally: &Tally, features: &[(&str, &str)]) {
    for (feature, _) in features {
        tally.expect(&format!("programs with {feature}"), 1, "programs");
    }
}

fn expect_substance(tally: &Tally) {
    tally.expect("programs that must be decided", 10, "programs");
    tally.expect("programs with many combinations", 2, "programs");
    expect_features(tally, FEATURES);
    tally.expect("runs finished", 30, "runs");
    tally.expect("runs failed", 10, "runs");
    tally.expect("seen to fail", 80, "programs");
    tally.expect("seen to fail in a nested routine", 0, "programs");
    tally.expect("obligations proved", 60, "obligations");
    tally.expect("refutations replayed", 50, "programs");
    for kind in [
        "assertion",
        "postcondition",
        "invariant-preserved",
        "precondition",
        "index",
        "termination",
    ] {
        tally.expect(
            &format!("proved where the solver ran and a run finished: {kind}"),
            10,
            "programs",
        );
        tally.expect(&format!("seen to fail: {kind}"), 0, "programs");
    }
}
