//! Tests of the `vcgen` executable. Many are made from files at run time, so this suite has a `main`
//! of its own: a module lists its test functions with `trials!`, and does not mark them.

mod agreement;
mod arithmetic;
mod caching;
mod ci;
mod commands;
mod compatibility;
mod derive;
mod diagnostics;
mod documents;
mod formatting;
mod horn;
mod html;
mod inference;
mod inputs;
mod library;
mod lsp;
mod manual;
mod marks;
mod mutants;
mod neovim;
mod outputs;
mod processes;
mod programs;
mod random;
mod renaming;
mod reports;
mod running;
mod sandbox;
mod selection;
mod short_cuts;
mod small_runs;
mod text;

use libtest_mimic::{Arguments, Trial};

fn main() {
    let mut trials = trials![no_test_is_marked_in_vain];
    trials.extend(agreement::trials());
    trials.extend(arithmetic::trials());
    trials.extend(ci::trials());
    trials.extend(caching::trials());
    trials.extend(commands::trials());
    trials.extend(derive::trials());
    trials.extend(diagnostics::trials());
    trials.extend(documents::trials());
    trials.extend(formatting::trials());
    trials.extend(horn::trials());
    trials.extend(html::trials());
    trials.extend(inference::trials());
    trials.extend(inputs::trials());
    trials.extend(library::trials());
    trials.extend(lsp::trials());
    trials.extend(manual::trials());
    trials.extend(mutants::trials());
    trials.extend(neovim::trials());
    trials.extend(processes::trials());
    trials.extend(programs::trials());
    trials.extend(random::trials());
    trials.extend(reports::trials());
    trials.extend(running::trials());
    trials.extend(short_cuts::trials());
    trials.extend(renaming::trials());
    trials.extend(compatibility::trials());
    trials.extend(outputs::trials());
    trials.extend(selection::trials());
    trials.extend(text::trials());
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

/// A trial for each function. One that is left out is reported as dead code.
macro_rules! trials {
    ($($function:ident),* $(,)?) => {{
        let module = module_path!().trim_start_matches("suite::");
        vec![$(crate::trial(format!("{module}::{}", stringify!($function)), $function)),*]
    }};
}
use trials;

/// It fails by panicking.
fn trial(name: String, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(name, || {
        test();
        Ok(())
    })
}

/// With no standard harness, the compiler drops a marked function in silence.
fn no_test_is_marked_in_vain() {
    for path in sandbox::files_below("vcgen/tests/suite", "rs") {
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.lines().all(|line| line.trim() != "#[test]"), "{path:?}: use `trials!`");
    }
}
