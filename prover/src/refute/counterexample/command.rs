//! A `vcgen run` command that can be pasted into a shell.

use std::borrow::Cow;
use std::path::Path;

use vcgen_specs::SourceFile;
use vcgen_specs::characters::survives_copying;

/// In bytes. Linux refuses an argument of 128 KiB, as the whole line is to `sh -c`.
const LONGEST_COMMAND: usize = 100_000;

/// What these name differs from process to process.
const PRIVATE_PATHS: [&str; 4] = ["/dev/stdin", "/dev/fd", "/proc/self", "/proc/thread-self"];

/// `None` if it would not work when pasted.
pub(super) fn run_command(file: &SourceFile, flags: &[String]) -> Option<String> {
    if !can_be_read_again(file) {
        return None;
    }
    let folder = if file.name.starts_with('-') { "./" } else { "" };
    let path = format!("{folder}{}", file.name);
    let words: Vec<_> = [&path].into_iter().chain(flags).map(|word| quote(word)).collect();
    let command = format!("vcgen run {}", words.join(" "));
    (command.len() <= LONGEST_COMMAND && command.chars().all(survives_copying)).then_some(command)
}

fn can_be_read_again(file: &SourceFile) -> bool {
    let path = Path::new(&file.name);
    // Standard input and the library have no path, whatever file may share their name.
    let is_on_disk = !file.identity.starts_with('<');
    // U+FFFD stands in a name for bytes that are not UTF-8.
    is_on_disk
        && !file.name.contains('\u{fffd}')
        && !PRIVATE_PATHS.iter().any(|private| path.starts_with(private))
        && path.is_file()
}

fn quote(word: &str) -> Cow<'_, str> {
    match shell_words::quote(word) {
        // POSIX leaves these alone, but bash and zsh expand them.
        plain if plain == word && word.contains(['!', '{', '^']) => format!("'{word}'").into(),
        quoted => quoted,
    }
}
