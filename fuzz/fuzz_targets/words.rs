//! Mutates whole names and lines, so that most inputs still parse and reach the checker.

#![no_main]

#[path = "../../specs/tests/suite/promises.rs"]
mod promises;

/// A word of one family can mostly stand for another with no syntax error.
const FAMILIES: &[&[&str]] = &[
    &["int", "bool", "string", "record { f: int }", "proc(&int)"],
    &["var", "const", "ghost var", "ghost const"],
    &["proc", "lemma", "partial proc"],
    &["requires", "ensures", "variant", "modifies"],
    &["assert", "assume", "print", "error", "havoc"],
    &["skip", "break", "continue", "return"],
    &["old", "entry", "len", "abs", "min", "disjoint", "permutation", "pre", "post"],
    &["0", "1", "2", "true", "\"\"", "result", "record { f = 1 }", "do { yield 1 }"],
];
const SYNTAX: &str = "alias and array call case default else exists for forall fun ghost if imports \
    in include invariant let not or otherwise out partial returns same step switch then type while";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    promises::check_keeps_its_promises(bytes);
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mutant = mutate(&String::from_utf8_lossy(&data[..size]), seed);
    let size = mutant.len().min(max_size);
    data[..size].copy_from_slice(&mutant.as_bytes()[..size]);
    size
});

fn mutate(text: &str, seed: u32) -> String {
    let mut state = u64::from(seed);
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
    let words = text.split(|character| !is_letter(character));
    let words: Vec<_> =
        words.filter(|&word| !word.is_empty() && SYNTAX.split(' ').all(|keyword| keyword != word)).collect();
    if words.is_empty() {
        return "var x = 0".to_owned();
    }
    if below(4) == 0 {
        let mut lines: Vec<_> = text.lines().collect();
        let (from, to) = (below(lines.len()), below(lines.len()));
        match below(3) {
            0 => lines.swap(from, to),
            1 => lines.insert(to, lines[from]),
            _ => _ = lines.remove(from),
        }
        return lines.join("\n");
    }
    let family_of = |word: &str| FAMILIES.iter().copied().find(|family| family.contains(&word));
    let names: Vec<_> = words.iter().copied().filter(|word| family_of(word).is_none()).collect();
    let word = words[below(words.len())];
    let family = family_of(word).unwrap_or(&names);
    let start = word.as_ptr().addr() - text.as_ptr().addr();
    [&text[..start], family[below(family.len())], &text[start + word.len()..]].concat()
}
