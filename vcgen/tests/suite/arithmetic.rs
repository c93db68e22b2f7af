//! The stack machine, the constant folder and Z3 give integer expressions the same values.

use libtest_mimic::Trial;
use proptest::prelude::RngExt;
use proptest::test_runner::TestRng;

use crate::marks::mismatches;
use crate::sandbox::Sandbox;
use crate::small_runs::seeded;

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![all_three_agree_on_signs_of_quotients, all_three_agree_on_random_expressions]
}

/// None is 0, so that each can divide. The large ones lie at the edges of machine integers.
const NUMBERS: &[&str] = &[
    "1",
    "-1",
    "2",
    "-2",
    "7",
    "-7",
    "2147483648",
    "9223372036854775807",
    "-9223372036854775808",
    "-18446744073709551617",
    "340282366920938463463374607431768211456",
];

/// The text names its operands `x`, `y` and `z`.
type Case = (String, [&'static str; 3]);

fn all_three_agree_on_signs_of_quotients() {
    let dividends = ["7", "-7", "0", "-6", "-9223372036854775808"];
    let pairs = dividends.iter().flat_map(|&x| ["2", "-2", "-1"].map(|y| [x, y, "1"]));
    let cases = pairs.flat_map(|operands| ["x / y", "x % y"].map(|it| (it.to_owned(), operands)));
    assert_agreement(&cases.collect::<Vec<_>>());
}

fn all_three_agree_on_random_expressions() {
    let random = &mut seeded();
    let case = |_| (expression(random, 3), [(); 3].map(|()| pick(random, NUMBERS)));
    assert_agreement(&(0..40).map(case).collect::<Vec<_>>());
}

fn pick(random: &mut TestRng, choices: &[&'static str]) -> &'static str {
    choices[random.random_range(0..choices.len())]
}

fn expression(random: &mut TestRng, depth: u32) -> String {
    let name = pick(random, &["x", "y", "z"]);
    let Some(depth) = depth.checked_sub(1) else { return name.to_owned() };
    let (left, right) = (expression(random, depth), expression(random, depth));
    match pick(random, &["+", "-", "*", "/", "%", "/", "%", "min", "max", "abs", "<", "<=", "=="]) {
        operator @ ("/" | "%") => format!("({left} {operator} {name})"),
        function @ ("min" | "max") => format!("{function}({left}, {right})"),
        "abs" => format!("(-abs({left}))"),
        order @ ("<" | "<=" | "==") => format!("(if {left} {order} {right} then {name} else 0)"),
        operator => format!("({left} {operator} {right})"),
    }
}

/// A run gives each value. It must then be proved, and its successor not, both from
/// constants, which fold, and from parameters that only the solver can pin down.
fn assert_agreement(cases: &[Case]) {
    let constants = |[x, y, z]: &[&str; 3]| format!("const x = {x}; const y = {y}; const z = {z};");
    let prints = cases.iter().map(|(text, it)| format!("{{ {} print {text} }}\n", constants(it)));
    let run = Sandbox::of(prints.collect::<String>()).run("run a.acl").exits(0);
    assert_eq!(run.stdout.lines().count(), cases.len());
    let mut program = String::new();
    for (number, ((text, operands), value)) in cases.iter().zip(run.stdout.lines()).enumerate() {
        let bounds = ["x", "y", "z"].iter().zip(operands);
        let bounds: String =
            bounds.map(|(name, it)| format!("requires {it} - 1 < {name} < {it} + 1 ")).collect();
        let constants = constants(operands);
        for (error, mark) in [(0, ""), (1, "//~ assertion")] {
            let claim = format!("assert {text} == {value} + {error}");
            program += &format!(
                "proc folded_{number}_{error}() {{ {constants} {claim} }} {mark}\n\
                 proc solved_{number}_{error}(x: int, y: int, z: int) {bounds}{{ {claim} }} {mark}\n"
            );
        }
    }
    let sandbox = Sandbox::of(&program);
    let problems = mismatches(&sandbox.path("a.acl"));
    assert!(problems.is_empty(), "{}\n{program}", problems.join("\n"));
}
