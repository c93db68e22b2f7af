//! Damaged programs, held to the promises that the targets in `fuzz` check.

use crate::promises::check_keeps_its_promises;

const PROGRAM: &str = r#"type pair = record { größe: int, name: string };
fun twice(n: int): int ensures result == 2 * n { let m = n in m + m } /* é */
proc put(a[]: &int, b: out int) requires forall k in 1..len(a) :: a[k] > 0 { b := twice(1) }
| (a alias b) { a[a:b:1] := do { print "𝒳\n" yield 2 } }
"#;

#[test]
fn a_program_may_end_at_any_byte() {
    assert_eq!(check_keeps_its_promises(PROGRAM.as_bytes()), [""; 0]);
    for end in 0..PROGRAM.len() {
        let errors = check_keeps_its_promises(&PROGRAM.as_bytes()[..end]);
        assert!(PROGRAM.is_char_boundary(end) || !errors.is_empty(), "{end}");
    }
}

#[test]
fn a_program_may_lose_any_byte() {
    let without = |at: usize| [&PROGRAM.as_bytes()[..at], &PROGRAM.as_bytes()[at + 1..]].concat();
    for (at, byte) in PROGRAM.bytes().enumerate() {
        let errors = check_keeps_its_promises(&without(at));
        assert!(!b"()[]{}".contains(&byte) || !errors.is_empty(), "{at}");
    }
}
