//! The static rules, and the program that the checker builds.

mod built;
mod includes;
mod limits;
mod rules;

use vcgen_specs::program::Program;
use vcgen_specs::{Checked, Includes, Input, SourceFile, check, with_large_stack};

/// Names with their texts.
struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Includes for Files<'_> {
    fn read(&self, _: &SourceFile, path: &str) -> Result<Input, String> {
        let (name, text) = self.0.iter().find(|(name, _)| *name == path).ok_or("no such file")?;
        Ok(input(name, text))
    }
}

fn input(name: &str, text: &str) -> Input {
    Input { name: name.into(), identity: name.into(), bytes: text.into() }
}

fn checked(text: &str, others: &[(&str, &str)]) -> Checked {
    with_large_stack(|| check(input("main.acl", text), &Files(others)))
}

fn accepted(text: &str) -> Program {
    let Checked { program, diagnostics, .. } = checked(text, &[]);
    program.unwrap_or_else(|| panic!("{diagnostics:#?}"))
}

/// Each as `file:line: message`.
fn errors(text: &str, others: &[(&str, &str)]) -> Vec<String> {
    let Checked { sources, mut diagnostics, program, .. } = checked(text, others);
    diagnostics.retain(|error| error.severity == vcgen_specs::Severity::Error);
    assert_eq!(program.is_some(), diagnostics.is_empty());
    let describe = |error: &vcgen_specs::Diagnostic| {
        let span = error.primary.span;
        format!("{}:{}: {}", sources[span.file].name, sources.position(span).line, error.message)
    };
    diagnostics.iter().map(describe).collect()
}
