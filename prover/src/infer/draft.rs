//! A copy of the program with annotations inserted as text.

use std::collections::BTreeSet;
use std::ops::Range;

use indexmap::IndexSet;
use vcgen_specs::program::{Code, Node, Program, RoutineId, RoutineKind, StmtKind};
use vcgen_specs::{FileId, Severity, Sources, Span, lines, recheck};

use super::Problem;
use crate::verify::dependencies;

/// The checker reports only so many errors at a time.
const MOST_CHECKS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Annotation {
    /// Of the loop or routine, in the program as written.
    pub header: Span,
    pub kind: AnnotationKind,
    pub text: String,
}

/// In the order in which they stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AnnotationKind {
    /// A ghost constant before the loop, as `x0 = x`, for its invariants to speak of.
    Snapshot,
    Invariant,
    Variant,
}

impl Annotation {
    pub(super) fn invariant(header: Span, text: String) -> Self {
        Self { header, kind: AnnotationKind::Invariant, text }
    }

    pub fn source(&self) -> String {
        match self.kind {
            AnnotationKind::Snapshot => format!("ghost const {};", self.text),
            AnnotationKind::Invariant => format!("invariant {}", self.text),
            AnnotationKind::Variant => format!("variant {}", self.text),
        }
    }
}

/// Text that is put in at one offset.
struct Insertion {
    at: usize,
    /// The spaces after `at` that it replaces.
    replaced: usize,
    text: String,
    /// Where in `text` each annotation is, by its position in the list.
    parts: Vec<(usize, Range<usize>)>,
}

/// Each clause goes on a line of its own after the written ones, in the file's own line ends.
fn insertions(program: &Program, text: &str, annotations: &[Annotation]) -> Vec<Insertion> {
    let mut order: Vec<_> = annotations.iter().enumerate().collect();
    order.sort_by_key(|(_, it)| (it.header, it.kind));
    let is_snapshot = |it: &Annotation| it.kind == AnnotationKind::Snapshot;
    let mut all = Vec::new();
    for group in
        order.chunk_by(|(_, a), (_, b)| a.header == b.header && is_snapshot(a) == is_snapshot(b))
    {
        let header = group[0].1.header;
        let newline = lines::ending(text, header.start as usize);
        let indent = lines::indentation(lines::before(text, header.start as usize));
        let (at, before, after) = match is_snapshot(group[0].1) {
            true => (header.start as usize, String::new(), format!("{newline}{indent}")),
            false => {
                (end_of_clauses(program, header), format!("{newline}{indent}  "), String::new())
            }
        };
        let rest = lines::after(text, at);
        // A comment at the end of the line stays with what it is about.
        let at = if after.is_empty() && rest.trim_start().starts_with("//") {
            at + rest.len()
        } else {
            at
        };
        let mut insertion = Insertion { at, replaced: 0, text: String::new(), parts: Vec::new() };
        for (position, annotation) in group {
            insertion.text += &before;
            let start = insertion.text.len();
            insertion.text += &annotation.source();
            insertion.parts.push((*position, start..insertion.text.len()));
            insertion.text += &after;
        }
        if after.is_empty() && rest.trim_start().starts_with('{') {
            // No more than it adds, so that a draft only grows.
            insertion.replaced = (rest.len() - rest.trim_start().len()).min(insertion.text.len());
            insertion.text += &format!("{newline}{indent}");
        }
        all.push(insertion);
    }
    all.sort_by_key(|it| it.at);
    all
}

fn end_of_clauses(program: &Program, header: Span) -> usize {
    let mut end = header.end;
    for (_, routine) in program.routines().filter(|(_, it)| it.span.contains(header)) {
        if routine.header == header {
            let clauses = routine.requires.iter().chain(&routine.ensures).map(|it| it.span);
            end = clauses.chain(routine.modifies).map(|it| it.end).fold(end, u32::max);
        }
        routine.walk_code(&mut |node| {
            if let Node::Stmt(statement) = node
                && let StmtKind::Loop(looped) = &statement.kind
                && looped.header == header
            {
                end = looped.invariants.last().map_or(end, |it| it.span.end);
            }
            !matches!(node, Node::Stmt(it) if !it.span.contains(header))
        });
    }
    end as usize
}

fn apply(text: &str, insertions: &[Insertion]) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for Insertion { at, replaced, text: new, .. } in insertions {
        result.extend([&text[done..*at], new]);
        done = at + replaced;
    }
    result + &text[done..]
}

/// A file's text with annotations, all of that file, written in.
pub fn insert_annotations(program: &Program, text: &str, annotations: &[Annotation]) -> String {
    apply(text, &insertions(program, text, annotations))
}

pub struct Draft {
    pub program: Program,
    pub sources: Sources,
    /// Each with its place in the draft.
    pub annotations: Vec<(Annotation, Span)>,
    /// The problem's routines, under their ids in the draft.
    pub routines: Vec<RoutineId>,
    file: FileId,
    /// From each of these offsets of the draft on, it is so much longer than the original.
    growth: Vec<(u32, u32)>,
}

impl Draft {
    /// Leaves out the annotations that have a static error.
    pub(super) fn new(problem: &Problem, annotations: &[Annotation]) -> Option<Self> {
        let (original, sources) = (problem.setting.program, problem.setting.sources);
        let file = original[problem.routines[0]].span.file;
        let (written, excerpt) = (sources[file].text(), excerpt(problem, file));
        let distinct: IndexSet<_> = annotations
            .iter()
            .filter(|it| it.header.file == file && !has_comment(&it.text))
            .cloned()
            .collect();
        let mut annotations: Vec<_> = distinct.into_iter().collect();
        for _ in 0..MOST_CHECKS {
            let insertions = insertions(original, written, &annotations);
            let (mut spans, mut growth, mut grown) = (Vec::new(), Vec::new(), 0);
            for Insertion { at, replaced, text, parts } in &insertions {
                let offset = |within: usize| (at + grown + within) as u32;
                spans.extend(parts.iter().map(|(it, range)| {
                    (*it, Span { file, start: offset(range.start), end: offset(range.end) })
                }));
                let end = offset(text.len());
                grown = (grown + text.len()).checked_sub(*replaced)?;
                growth.push((end, grown as u32));
            }
            spans.sort();
            let placed = annotations.into_iter().zip(spans.into_iter().map(|(_, span)| span));
            let checked = recheck(sources, file, apply(&excerpt, &insertions));
            let Some(program) = checked.program else {
                let errors: Vec<_> = checked
                    .diagnostics
                    .iter()
                    .filter(|it| it.severity == Severity::Error)
                    .collect();
                let is_at_fault =
                    |span: Span| errors.iter().any(|it| span.contains(it.primary.span));
                annotations =
                    placed.filter(|(_, span)| !is_at_fault(*span)).map(|(it, _)| it).collect();
                continue;
            };
            let annotations: Vec<_> = placed.collect();
            // The written text must mean what it did, so none of it may name an inserted constant.
            let snapshots =
                annotations.iter().filter(|(it, _)| it.kind == AnnotationKind::Snapshot);
            let snapshots: Vec<_> = snapshots.map(|&(_, place)| place).collect();
            let is_captured = |&(used, declared): &(Span, Span)| {
                snapshots.iter().any(|it| it.contains(declared))
                    && !annotations.iter().any(|it| it.1.contains(used))
            };
            if checked.occurrences.iter().any(is_captured) {
                return None;
            }
            let mut draft = Self {
                program,
                sources: checked.sources,
                annotations,
                routines: Vec::new(),
                file,
                growth,
            };
            let is_wanted = |id| {
                draft
                    .original_routine(id, original)
                    .is_some_and(|it| problem.routines.contains(&it))
            };
            draft.routines =
                draft.program.routines().map(|(id, _)| id).filter(|&id| is_wanted(id)).collect();
            return Some(draft);
        }
        None
    }

    /// Where text that is not an annotation stands in the program as written.
    pub fn original(&self, span: Span) -> Span {
        let grown = |count: usize| count.checked_sub(1).map_or(0, |it| self.growth[it].1);
        if span.file != self.file {
            return span;
        }
        let start = span.start - grown(self.growth.partition_point(|it| it.0 <= span.start));
        Span {
            start,
            end: span.end - grown(self.growth.partition_point(|it| it.0 < span.end)),
            ..span
        }
    }

    pub fn original_routine(&self, id: RoutineId, original: &Program) -> Option<RoutineId> {
        if id == self.program.main {
            return Some(original.main);
        }
        let name = self.original(self.program[id].name_span);
        original
            .routines()
            .find(|&(it, routine)| routine.name_span == name && it != original.main)
            .map(|it| it.0)
    }

    /// The position of the annotation in which this stands.
    pub fn annotation_at(&self, span: Span) -> Option<usize> {
        self.annotations.iter().position(|(_, place)| place.contains(span))
    }
}

/// One would swallow the written text after it.
fn has_comment(text: &str) -> bool {
    text.contains("//") || text.contains("/*")
}

/// The file with the procedures that do not matter blanked out, so that checking it is quick.
fn excerpt(problem: &Problem, file: FileId) -> String {
    let (program, text) = (problem.setting.program, problem.setting.sources[file].text());
    let is_blankable = |id: RoutineId| {
        let routine = &program[id];
        matches!(routine.kind, RoutineKind::Procedure { .. })
            && routine.parent.is_none()
            && routine.span.file == file
    };
    let roots = program
        .routines()
        .map(|(id, _)| id)
        .filter(|&id| !is_blankable(id) && program[id].parent.is_none());
    let kept: BTreeSet<_> =
        dependencies(program, roots.chain(problem.routines.iter().copied()).collect(), |_| true);
    let mut bytes = text.as_bytes().to_vec();
    for (_, routine) in
        program.routines().filter(|&(id, _)| is_blankable(id) && !kept.contains(&id))
    {
        // `;` or `in` may follow, so something of the same kind must stay.
        let stub = format!("proc _{}(){{}}", routine.span.start);
        if let Some(rest) = bytes[routine.span.range()].split_at_mut_checked(stub.len())
            && matches!(routine.code, Code::Statements { .. })
        {
            rest.0.copy_from_slice(stub.as_bytes());
            rest.1.fill(b' ');
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned())
}
