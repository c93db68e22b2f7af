//! Where new alternatives go, and how they are laid out there.

use vcgen_specs::Span;
use vcgen_specs::lines::{self, indentation};

use vcgen_specs::print::Layout;

use super::candidates::Body;
use super::overlap::Overlap;

pub(super) struct Placement<'t> {
    pub(super) offset: usize,
    layout: Layout<'t>,
}

impl<'t> Placement<'t> {
    /// After the declaration, and after a comment that ends its last line.
    pub(super) fn after(text: &'t str, declaration: Span) -> Self {
        let (start, end) = (declaration.start as usize, declaration.end as usize);
        let rest = lines::after(text, end);
        let is_last = rest.trim().is_empty() || rest.trim_start().starts_with("//");
        let margin = indentation(lines::before(text, start));
        let inner = lines::split(&text[start..end]).skip(1).filter(|line| !line.trim().is_empty());
        let steps = inner.filter_map(|line| indentation(line).strip_prefix(margin));
        let step = steps.filter(|step| !step.is_empty()).min_by_key(|step| step.len());
        Self {
            offset: if is_last { end + rest.len() } else { end },
            layout: Layout {
                line_end: lines::ending(text, end),
                margin,
                step: step.unwrap_or("  "),
            },
        }
    }

    /// It begins with a line end. `None` if a name that the body needs is hidden.
    pub(super) fn alternative(&self, overlap: &Overlap, body: &Body) -> Option<String> {
        let body = match body {
            Body::Same => "same".to_owned(),
            Body::Block(scope, block) => scope.print_block(block, self.layout).ok()?,
        };
        Some(format!("{}{}| {} {body}", self.layout.line_end, self.layout.margin, overlap.header))
    }
}
