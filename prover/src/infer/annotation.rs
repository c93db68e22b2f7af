//! An inferred clause, and how it is written into a file.

use vcgen_kernel::Annotations;
use vcgen_specs::print::Scope;
use vcgen_specs::program::{Expr, Node, Program, StmtKind, Variant};
use vcgen_specs::{FileId, Span, lines};

/// Only what can be written at its place is ever proposed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Annotation {
    /// Of the loop or routine.
    pub header: Span,
    pub kind: AnnotationKind,
    text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AnnotationKind {
    Invariant(Expr),
    Variant(Vec<Expr>),
}

impl Annotation {
    pub(super) fn invariant(scope: &Scope, header: Span, condition: Expr) -> Option<Self> {
        let text = format!("invariant {}", scope.print_annotation(&condition).ok()?);
        Some(Self { header, kind: AnnotationKind::Invariant(condition), text })
    }

    pub(super) fn variant(scope: &Scope, header: Span, components: Vec<Expr>) -> Option<Self> {
        let texts = components.iter().map(|component| scope.print_annotation(component).ok());
        let text = format!("variant {}", texts.collect::<Option<Vec<_>>>()?.join(", "));
        Some(Self { header, kind: AnnotationKind::Variant(components), text })
    }

    pub fn is_variant(&self) -> bool {
        matches!(self.kind, AnnotationKind::Variant(_))
    }

    /// With its keyword.
    pub fn source(&self) -> String {
        self.text.clone()
    }
}

/// As the kernel takes them.
pub(crate) fn offered(annotations: &[Annotation]) -> Annotations {
    let mut offer = Annotations::default();
    for &Annotation { header, ref kind, .. } in annotations {
        match kind.clone() {
            AnnotationKind::Invariant(claim) => {
                offer.invariants.entry(header).or_default().push(claim)
            }
            AnnotationKind::Variant(components) => {
                offer.variants.insert(header, Variant { span: header, components });
            }
        }
    }
    offer
}

/// The root file's text with its annotations written in. Each goes on a line of its own
/// after the written clauses, in the file's own line ends.
pub fn insert_annotations(program: &Program, text: &str, annotations: &[Annotation]) -> String {
    let mut ordered: Vec<_> =
        annotations.iter().filter(|own| own.header.file == FileId::ROOT).collect();
    ordered.sort_by_key(|annotation| (annotation.header, annotation.is_variant()));
    let groups = ordered.chunk_by(|one, other| one.header == other.header);
    let mut groups: Vec<_> =
        groups.map(|group| (end_of_clauses(program, group[0].header), group)).collect();
    groups.sort_by_key(|&(end, _)| end);
    let (mut result, mut done) = (String::new(), 0);
    for (end, group) in groups {
        let start = group[0].header.start as usize;
        let (newline, indent) =
            (lines::ending(text, start), lines::indentation(lines::before(text, start)));
        let rest = lines::after(text, end);
        // A comment at the end of the line stays with what it is about.
        let at = if rest.trim_start().starts_with("//") { end + rest.len() } else { end };
        result += &text[done..at];
        done = at;
        for annotation in group {
            result.extend([newline, indent, "  ", &annotation.text]);
        }
        if rest.trim_start().starts_with('{') {
            result.extend([newline, indent]);
            done += rest.len() - rest.trim_start().len();
        }
    }
    result + &text[done..]
}

fn end_of_clauses(program: &Program, header: Span) -> usize {
    let mut end = header.end;
    for (_, routine) in program.routines().filter(|(_, routine)| routine.span.contains(header)) {
        if routine.header == header {
            let clauses = routine.requires.iter().chain(&routine.ensures).map(|clause| clause.span);
            end = clauses.chain(routine.modifies).map(|span| span.end).fold(end, u32::max);
        }
        routine.walk_code(&mut |node| {
            let Node::Stmt(statement) = node else { return true };
            if let StmtKind::Loop(looped) = &statement.kind
                && looped.header == header
            {
                end = looped.invariants.last().map_or(end, |clause| clause.span.end);
            }
            statement.span.contains(header)
        });
    }
    end as usize
}
