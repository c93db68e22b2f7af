//! The declarations at the top level of every file.

use std::fmt;
use std::ops::{Index, IndexMut};

use rustc_hash::{FxHashMap, FxHashSet};

use super::errors::{declared_twice, not_includable};
use super::meaning::{Meaning, Predeclared, Usage};
use crate::graph::{Vertex, vertex};
use crate::syntax::ast::{Item, ItemKind, Name};
use crate::{Diagnostic, FileId, Loaded, Span};

/// What keeps a top-level constant from being visible in the whole file.
#[derive(Clone, Copy)]
pub(super) enum Obstacle {
    Global,
    Effect,
    Cycle,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Global => "depends on a variable",
            Self::Effect => "depends on a procedure call or `do`",
            Self::Cycle => "depends on a circular definition",
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct DeclarationId(u32);
vertex!(DeclarationId);

pub(super) struct Declaration<'a> {
    pub(super) name: &'a Name,
    pub(super) item: &'a Item,
    /// Among the item's names.
    pub(super) position: usize,
    is_standard: bool,
    /// `None` until it has been checked.
    pub(super) meaning: Option<Meaning>,
    /// What keeps a constant from being visible in the whole file.
    pub(super) obstacle: Option<Obstacle>,
}

#[derive(Default)]
pub(super) struct TopLevel<'a> {
    /// Those of an included file stand in place of its first `include`.
    declarations: Vec<Declaration<'a>>,
    by_name: FxHashMap<&'a str, Vec<DeclarationId>>,
    by_span: FxHashMap<Span, DeclarationId>,
    /// For each file, itself and all that it includes.
    visible: FxHashMap<FileId, FxHashSet<FileId>>,
    /// An `include` failed, so any name may have been declared.
    pub(super) lacks_a_file: bool,
}

impl Declaration<'_> {
    /// Whether the top-level statements declare it when they reach it.
    pub(super) fn is_statement(&self) -> bool {
        let is_global = matches!(self.item.kind, ItemKind::Variable(_) | ItemKind::Array(_));
        is_global && (!self.is_constant() || self.obstacle.is_some())
    }

    pub(super) fn is_constant(&self) -> bool {
        matches!(&self.item.kind, ItemKind::Variable(variable) if variable.is_constant)
    }

    pub(super) fn is_type(&self) -> bool {
        matches!(self.item.kind, ItemKind::Type { .. })
    }
}

impl<'a> TopLevel<'a> {
    pub(super) fn ids(&self) -> impl ExactSizeIterator<Item = DeclarationId> + use<> {
        (0..self.declarations.len()).map(DeclarationId::numbered)
    }

    pub(super) fn add_file(
        &mut self,
        file: FileId,
        loaded: &'a Loaded,
        errors: &mut Vec<Diagnostic>,
    ) {
        let mut visible = FxHashSet::from_iter([file]);
        self.visible.insert(file, FxHashSet::default());
        for item in &loaded.file(file).items {
            if !item.declared_names().is_empty() {
                for position in 0..item.declared_names().len() {
                    errors.extend(self.add(item, position, loaded.sources[file].is_standard));
                }
            } else if let Some(&included) = loaded.includes.get(&item.span) {
                if !self.visible.contains_key(&included) {
                    self.add_file(included, loaded, errors);
                }
                visible.extend(&self.visible[&included]);
            } else if let ItemKind::Include { .. } = item.kind {
                self.lacks_a_file = true;
            } else if file != FileId::ROOT && !matches!(item.kind, ItemKind::Error) {
                errors.push(not_includable(item.span));
            }
        }
        self.visible.insert(file, visible);
    }

    fn add(&mut self, item: &'a Item, position: usize, is_standard: bool) -> Option<Diagnostic> {
        let name = &item.declared_names()[position];
        let id = DeclarationId::numbered(self.declarations.len());
        let declaration =
            Declaration { name, item, position, is_standard, meaning: None, obstacle: None };
        self.declarations.push(declaration);
        self.by_span.insert(name.span, id);
        let namesakes = self.by_name.entry(&name.text).or_default();
        let mut earlier = namesakes.iter().map(|id| &self.declarations[id.number()]);
        if let Some(clash) = earlier.find(|other| other.is_standard == is_standard) {
            return Some(declared_twice(name, clash.name.span));
        }
        namesakes.insert(if is_standard { namesakes.len() } else { 0 }, id);
        None
    }

    pub(super) fn find(&self, name: &Name, usage: Usage) -> Option<DeclarationId> {
        let namesakes = self.by_name.get(name.text.as_str())?.iter().copied();
        let visible = &self.visible[&name.span.file];
        let mut found = namesakes.filter(|&id| visible.contains(&self[id].name.span.file));
        let first = found.next()?;
        // In `var max = max(a, b)` and above it, the callee is still the function.
        let item = self[first].item;
        let is_later_value = matches!(item.kind, ItemKind::Variable(_) | ItemKind::Array(_))
            && item.span.file == name.span.file
            && item.span.end > name.span.start;
        if usage == Usage::Callee && is_later_value {
            return found.next().or(Predeclared::named(&name.text).is_none().then_some(first));
        }
        Some(first)
    }

    pub(super) fn anywhere(&self, name: &str) -> Option<Span> {
        Some(self[*self.by_name.get(name)?.first()?].name.span)
    }

    pub(super) fn names(&self, file: FileId) -> impl Iterator<Item = &'a str> {
        let visible = &self.visible[&file];
        let names = self.declarations.iter().map(|declaration| declaration.name);
        names.filter(|name| visible.contains(&name.span.file)).map(|name| name.text.as_str())
    }

    pub(super) fn declared_at(&self, name: Span) -> Option<&Declaration<'a>> {
        self.by_span.get(&name).map(|&id| &self[id])
    }

    pub(super) fn define(&mut self, name: &Name, meaning: Meaning) {
        self.declarations[self.by_span[&name.span].number()].meaning = Some(meaning);
    }
}

impl<'a> Index<DeclarationId> for TopLevel<'a> {
    type Output = Declaration<'a>;

    fn index(&self, id: DeclarationId) -> &Self::Output {
        &self.declarations[id.number()]
    }
}

impl IndexMut<DeclarationId> for TopLevel<'_> {
    fn index_mut(&mut self, id: DeclarationId) -> &mut Self::Output {
        &mut self.declarations[id.number()]
    }
}
