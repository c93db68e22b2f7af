//! Lines of source text, which end in LF, CRLF or CR.

const BREAKS: [char; 2] = ['\r', '\n'];

/// Without their ends. As with `str::lines`, the last end begins no further line.
pub fn split(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive('\n').flat_map(|line| {
        let line = line.strip_suffix('\n').unwrap_or(line);
        line.strip_suffix('\r').unwrap_or(line).split('\r')
    })
}

/// From the start of the line to `offset`.
pub fn before(text: &str, offset: usize) -> &str {
    text[..offset].rsplit(BREAKS).next().unwrap_or_default()
}

/// From `offset` to the end of the line.
pub fn after(text: &str, offset: usize) -> &str {
    text[offset..].split(BREAKS).next().unwrap_or_default()
}

/// The spaces and tabs that begin `line`.
pub fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// What ends the line at `offset`, or else the line before it, or else LF.
pub fn ending(text: &str, offset: usize) -> &'static str {
    let next = text[offset..].find(BREAKS).map(|at| offset + at);
    match next.or_else(|| text.rfind(BREAKS)).map(|at| text.split_at(at)) {
        Some((_, rest)) if rest.starts_with("\r\n") => "\r\n",
        Some((_, rest)) if rest.starts_with('\r') => "\r",
        Some((line, _)) if line.ends_with('\r') => "\r\n",
        _ => "\n",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_counts_once() {
        let lines = |text| split(text).collect::<Vec<_>>();
        assert_eq!(lines("a\rb\r\nc\n\rd\r\r\ne\r"), ["a", "b", "c", "", "d", "", "e"]);
        assert!(lines("").is_empty());
        for end in ["\n", "\r\n", "\r"] {
            let text = format!("ab{end}cd");
            assert_eq!((ending(&text, 1), ending(&text, text.len())), (end, end));
            assert_eq!((after(&text, 1), before(&text, text.len() - 1)), ("b", "c"));
        }
    }
}
