//! Mutates bytes, which mostly tries the decoder, the lexer and the parser's recovery.

#![no_main]

#[path = "../../specs/tests/suite/promises.rs"]
mod promises;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    promises::check_keeps_its_promises(bytes);
});
