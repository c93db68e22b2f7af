//! Where new alternatives go, and how they are laid out there.

use vcgen_specs::Span;
use vcgen_specs::lines::{self, indentation};

use super::candidates::Body;

pub(super) struct Layout<'t> {
    pub(super) offset: usize,
    line_end: &'static str,
    margin: &'t str,
    step: &'t str,
}

impl<'t> Layout<'t> {
    /// After the declaration, and after a comment that ends its last line.
    pub(super) fn after(text: &'t str, declaration: Span) -> Self {
        let (start, end) = (declaration.start as usize, declaration.end as usize);
        let rest = lines::after(text, end);
        let is_last = rest.trim().is_empty() || rest.trim_start().starts_with("//");
        let margin = indentation(lines::before(text, start));
        let inner = lines::split(&text[start..end]).skip(1).filter(|line| !line.trim().is_empty());
        let steps = inner.filter_map(|line| indentation(line).strip_prefix(margin));
        Self {
            offset: if is_last { end + rest.len() } else { end },
            line_end: lines::ending(text, end),
            margin,
            step: steps.filter(|it| !it.is_empty()).min_by_key(|it| it.len()).unwrap_or("  "),
        }
    }

    /// It begins with a line end.
    pub(super) fn alternative(&self, header: &str, body: &Body) -> String {
        let next = format!("{}{}", self.line_end, self.margin);
        let Body::Block(lines) = body else { return format!("{next}| {header} same") };
        let indented = lines.iter().map(|line| {
            let code = line.trim_start_matches('\t');
            format!("{next}{}{code}", self.step.repeat(1 + line.len() - code.len()))
        });
        format!("{next}| {header} {{{}{next}}}", String::from_iter(indented))
    }
}
