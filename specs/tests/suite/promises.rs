//! What `check` promises of any bytes at all. The targets in `fuzz` share this file.

use vcgen_specs::{Input, NoIncludes, Severity, check, with_large_stack};

/// Panics if a promise is broken, and otherwise returns the errors' messages.
pub(crate) fn check_keeps_its_promises(bytes: &[u8]) -> Vec<String> {
    with_large_stack(|| {
        let input = Input { name: "a.acl".into(), identity: "a".into(), bytes: bytes.to_vec() };
        let checked = check(input, &NoIncludes);
        let text = |span: vcgen_specs::Span| {
            let text = checked.sources[span.file].text().get(span.range());
            text.unwrap_or_else(|| panic!("{span:?} is not a piece of its file"))
        };
        for diagnostic in &checked.diagnostics {
            assert!(!diagnostic.message.is_empty());
            for label in diagnostic.secondary.iter().chain([&diagnostic.primary]) {
                text(label.span);
            }
        }
        for &(used, declared) in &checked.occurrences {
            assert!(!text(used).is_empty() && !text(declared).is_empty());
        }
        let errors = checked.diagnostics.iter().filter(|error| error.severity == Severity::Error);
        let errors: Vec<_> = errors.map(|error| error.message.clone()).collect();
        assert_eq!(checked.program.is_some(), errors.is_empty(), "{errors:?}");
        errors
    })
}
