//! Each program has exactly one error on each line marked `//~ error`, and no other.

use std::fmt::Write;

use vcgen_specs::{Checked, Label};

use super::checked;

fn errors_match_marks(name: &str, text: &str) {
    let Checked { sources, diagnostics, program, .. } = checked(text, &[]);
    let line = |label: &Label| sources.position(label.span).line;
    let mut report = String::new();
    for error in &diagnostics {
        writeln!(report, "{}: {}", line(&error.primary), error.message).unwrap();
        for label in [&error.primary].into_iter().chain(&error.secondary) {
            let shown =
                format!("    {}: `{}` {}", line(label), sources.text(label.span), label.message);
            writeln!(report, "{}", shown.trim_end()).unwrap();
        }
        error.help.iter().for_each(|help| writeln!(report, "    help: {help}").unwrap());
    }
    let marked = (1..).zip(text.lines()).filter(|(_, line)| line.ends_with("//~ error"));
    let marked: Vec<_> = marked.map(|(number, _)| number).collect();
    let reported: Vec<_> = diagnostics.iter().map(|error| line(&error.primary)).collect();
    assert_eq!(reported, marked, "{report}");
    assert!(program.is_none());
    insta::assert_snapshot!(name, report);
}

macro_rules! programs {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            let text = include_str!(concat!("programs/", stringify!($name), ".acl"));
            errors_match_marks(stringify!($name), text);
        }
    )*};
}

programs!(
    after_syntax_errors,
    alternatives,
    constants,
    entry,
    ghosts,
    imports,
    modes,
    names,
    out_parameters,
    positions,
    procedure_values,
    types
);
