//! The text so far, and the names that it has declared.

use super::scope::{Declared, Scope, Unprintable};
use crate::program::{RoutineId, VarId};

pub(super) type Printed = Result<(), Unprintable>;

/// How a block is broken into lines.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub line_end: &'a str,
    /// The indentation of the closing brace.
    pub margin: &'a str,
    /// One more level of indentation.
    pub step: &'a str,
}

pub(super) struct Printer<'a> {
    pub(super) scope: &'a Scope<'a>,
    /// Innermost last, each with the name that it was given.
    pub(super) bound: Vec<(VarId, String)>,
    /// `None` for one line.
    layout: Option<Layout<'a>>,
    pub(super) depth: usize,
    pub(super) text: String,
}

impl<'a> Printer<'a> {
    pub(super) fn new(scope: &'a Scope<'a>, layout: Option<Layout<'a>>) -> Self {
        Self { scope, bound: Vec::new(), layout, depth: 0, text: String::new() }
    }

    pub(super) fn put(&mut self, text: &str) -> &mut Self {
        self.text += text;
        self
    }

    /// For the last text of a form.
    pub(super) fn end(&mut self, text: &str) -> Printed {
        self.put(text);
        Ok(())
    }

    pub(super) fn new_line(&mut self) -> &mut Self {
        let Some(Layout { line_end, margin, step }) = self.layout else { return self.put(" ") };
        let indentation = step.repeat(self.depth);
        self.put(line_end).put(margin).put(&indentation)
    }

    pub(super) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, T) -> Printed,
    ) -> Printed {
        let mut items = items.into_iter().enumerate();
        items.try_for_each(|(at, item)| print(self.put(if at == 0 { "" } else { ", " }), item))
    }

    pub(super) fn variable(&mut self, id: VarId) -> Printed {
        match self.bound.iter().rposition(|(bound, _)| *bound == id) {
            Some(position) => self.unless_hidden(&self.bound[position].1.clone(), position + 1),
            None => self.unless_hidden(self.scope.name(Declared::Variable(id))?, 0),
        }
    }

    pub(super) fn routine(&mut self, id: RoutineId) -> Printed {
        self.unless_hidden(self.scope.name(Declared::Routine(id))?, 0)
    }

    pub(super) fn predeclared(&mut self, name: &str) -> Printed {
        match self.scope.meaning(name) {
            Some(_) => Err(Unprintable::Shadowed(name.to_owned())),
            None => self.unless_hidden(name, 0),
        }
    }

    /// `inner` is the first of the bound names that could hide it.
    fn unless_hidden(&mut self, name: &str, inner: usize) -> Printed {
        if self.bound[inner..].iter().any(|(_, bound)| bound == name) {
            return Err(Unprintable::Shadowed(name.to_owned()));
        }
        self.end(name)
    }
}
