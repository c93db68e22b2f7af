//! The names declared below the top level.

use rustc_hash::FxHashMap;

use crate::Span;
use crate::syntax::ast::Name;

struct Entry<T> {
    depth: usize,
    span: Span,
    meaning: T,
}

pub(super) struct Scopes<'a, T> {
    /// Innermost last.
    entries: FxHashMap<&'a str, Vec<Entry<T>>>,
    /// For each open scope, what it declares.
    open: Vec<Vec<&'a str>>,
}

impl<T> Default for Scopes<'_, T> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), open: Vec::new() }
    }
}

impl<'a, T> Scopes<'a, T> {
    pub(super) fn is_top_level(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn open(&mut self) {
        self.open.push(Vec::new());
    }

    pub(super) fn close(&mut self) {
        for name in self.open.pop().unwrap_or_default() {
            self.entries.entry(name).or_default().pop();
        }
    }

    /// Returns the place of an earlier declaration of the name in the same scope.
    pub(super) fn declare(&mut self, name: &'a Name, meaning: T) -> Option<Span> {
        self.declare_text(&name.text, name.span, meaning)
    }

    pub(super) fn declare_text(&mut self, name: &'a str, span: Span, meaning: T) -> Option<Span> {
        let depth = self.open.len();
        self.open.last_mut()?.push(name);
        let entries = self.entries.entry(name).or_default();
        let earlier = entries.last().filter(|entry| entry.depth == depth).map(|entry| entry.span);
        entries.push(Entry { depth, span, meaning });
        earlier
    }

    pub(super) fn find(&self, name: &str) -> Option<(Span, &T)> {
        self.entries.get(name)?.last().map(|entry| (entry.span, &entry.meaning))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'a str> {
        self.open.iter().flatten().copied()
    }
}
