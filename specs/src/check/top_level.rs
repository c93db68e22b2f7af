//! The declarations at the top level of every file, and the order in which they are checked.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::builtins::Predeclared;
use super::context::Context;
use super::names::{Meaning, Usage, declared_twice};
use super::routines::routine_without_code;
use super::survey::{Obstacle, Survey};
use crate::program::{Block, Code, RoutineId, RoutineKind};
use crate::syntax::ast::{Item, ItemKind, Name};
use crate::{Diagnostic, FileId, Loaded, Span};

pub(super) struct Declaration<'a> {
    pub(super) name: &'a Name,
    pub(super) item: &'a Item,
    is_standard: bool,
    /// `None` until it has been checked.
    pub(super) meaning: Option<Meaning>,
    /// What keeps a constant from being visible in the whole file.
    pub(super) obstacle: Option<Obstacle>,
}

#[derive(Default)]
pub(super) struct TopLevel<'a> {
    /// Those of an included file stand in place of its first `include`.
    pub(super) declarations: Vec<Declaration<'a>>,
    by_name: FxHashMap<&'a str, Vec<usize>>,
    by_span: FxHashMap<Span, usize>,
    /// For each file, itself and all that it includes.
    visible: FxHashMap<FileId, FxHashSet<FileId>>,
    /// An `include` failed, so any name may have been declared.
    pub(super) lacks_a_file: bool,
}

impl Declaration<'_> {
    /// Whether the top-level statements declare it when they reach it.
    fn is_statement(&self) -> bool {
        match &self.item.kind {
            ItemKind::Variable(variable) => !variable.is_constant || self.obstacle.is_some(),
            kind => matches!(kind, ItemKind::Array(_)),
        }
    }
}

impl<'a> TopLevel<'a> {
    fn add_file(&mut self, file: FileId, loaded: &'a Loaded, errors: &mut Vec<Diagnostic>) {
        let mut visible = FxHashSet::from_iter([file]);
        self.visible.insert(file, FxHashSet::default());
        for item in &loaded.file(file).items {
            let name = match &item.kind {
                ItemKind::Variable(variable) => &variable.name,
                ItemKind::Array(array) => &array.name,
                ItemKind::Routine(routine) => &routine.name,
                ItemKind::Type { name, .. } => name,
                ItemKind::Include { .. } => {
                    let Some(&included) = loaded.includes.get(&item.span) else {
                        self.lacks_a_file = true;
                        continue;
                    };
                    if !self.visible.contains_key(&included) {
                        self.add_file(included, loaded, errors);
                    }
                    visible.extend(&self.visible[&included]);
                    continue;
                }
                ItemKind::Error => continue,
                _ => {
                    errors.extend((file != FileId::ROOT).then(|| not_includable(item.span)));
                    continue;
                }
            };
            errors.extend(self.add(name, item, loaded.sources[file].is_standard));
        }
        self.visible.insert(file, visible);
    }

    fn add(&mut self, name: &'a Name, item: &'a Item, is_standard: bool) -> Option<Diagnostic> {
        let index = self.declarations.len();
        let declaration = Declaration { name, item, is_standard, meaning: None, obstacle: None };
        self.declarations.push(declaration);
        self.by_span.insert(name.span, index);
        let namesakes = self.by_name.entry(&name.text).or_default();
        let mut earlier = namesakes.iter().map(|&it| &self.declarations[it]);
        if let Some(clash) = earlier.find(|it| it.is_standard == is_standard) {
            return Some(declared_twice(name, clash.name.span));
        }
        namesakes.insert(if is_standard { namesakes.len() } else { 0 }, index);
        None
    }

    pub(super) fn find(&self, name: &Name, usage: Usage) -> Option<usize> {
        let namesakes = self.by_name.get(name.text.as_str())?.iter().copied();
        let visible = &self.visible[&name.span.file];
        let mut found =
            namesakes.filter(|&it| visible.contains(&self.declarations[it].name.span.file));
        let first = found.next()?;
        // In `var max = max(a, b)` and above it, the callee is still the function.
        let item = self.declarations[first].item;
        let is_later_value = matches!(item.kind, ItemKind::Variable(_) | ItemKind::Array(_))
            && item.span.file == name.span.file
            && item.span.end > name.span.start;
        if usage == Usage::Callee && is_later_value {
            return found.next().or(Predeclared::named(&name.text).is_none().then_some(first));
        }
        Some(first)
    }

    pub(super) fn anywhere(&self, name: &str) -> Option<Span> {
        Some(self.declarations[*self.by_name.get(name)?.first()?].name.span)
    }

    pub(super) fn names(&self, file: FileId) -> impl Iterator<Item = &'a str> {
        let visible = &self.visible[&file];
        let names = self.declarations.iter().map(|declaration| declaration.name);
        names.filter(|name| visible.contains(&name.span.file)).map(|name| name.text.as_str())
    }

    pub(super) fn declared_at(&self, name: Span) -> Option<&Declaration<'a>> {
        self.by_span.get(&name).map(|&index| &self.declarations[index])
    }

    pub(super) fn define(&mut self, name: &Name, meaning: Meaning) {
        self.declarations[self.by_span[&name.span]].meaning = Some(meaning);
    }
}

impl<'a> Checker<'a> {
    pub(super) fn check_files(&mut self) {
        self.top_level.add_file(FileId::ROOT, self.loaded, &mut self.diagnostics);
        let survey = Survey::new(&self.top_level);
        for (declaration, &obstacle) in
            self.top_level.declarations.iter_mut().zip(&survey.obstacles)
        {
            declaration.obstacle = obstacle;
            if declaration.is_statement() && declaration.name.span.file != FileId::ROOT {
                declaration.meaning = Some(Meaning::Unknown);
                let error = not_includable(declaration.item.span);
                let reason = obstacle.map(|it| format!("its value {it}"));
                self.diagnostics.push(error.saying(reason.unwrap_or_default()));
            }
        }
        self.define_types(&survey);

        let mut routines = Vec::new();
        let mut constants = FxHashMap::default();
        for index in 0..self.top_level.declarations.len() {
            let declaration = &self.top_level.declarations[index];
            let item = declaration.item;
            match &item.kind {
                ItemKind::Routine(routine) => {
                    let id = self.declare_routine(routine, item.span, survey.is_ghost[index]);
                    routines.push((id, routine));
                }
                ItemKind::Variable(constant) if !declaration.is_statement() => {
                    constants.insert(index, (self.declare_constant(constant, item.span), constant));
                }
                _ => {}
            }
        }
        for &(id, constant) in survey.order.iter().filter_map(|index| constants.get(index)) {
            self.define_constant(id, constant);
        }
        // The statements come first because they give the globals their types.
        self.check_program();
        routines.into_iter().for_each(|(id, routine)| self.define_routine(id, routine));
    }

    fn define_types(&mut self, survey: &Survey) {
        for &index in &survey.recursive_types {
            let declaration = &mut self.top_level.declarations[index];
            declaration.meaning = Some(Meaning::Unknown);
            let message = format!("the type `{}` is defined by itself", declaration.name.text);
            let error = Diagnostic::error(declaration.name.span, message);
            self.report(error.saying("types cannot be recursive"));
        }
        for &index in &survey.order {
            let declaration = &self.top_level.declarations[index];
            if let (ItemKind::Type { name, definition }, None) =
                (&declaration.item.kind, &declaration.meaning)
            {
                self.declare_type(name, definition);
            }
        }
    }

    fn check_program(&mut self) {
        let main = RoutineId(self.program.routines.len() as u32);
        let end = self.loaded.sources[FileId::ROOT].text().len() as u32;
        let span = Span { file: FileId::ROOT, start: 0, end };
        let items = self.loaded.file(FileId::ROOT).items.iter().filter(|item| match &item.kind {
            ItemKind::Routine(_) | ItemKind::Type { .. } | ItemKind::Include { .. } => false,
            ItemKind::Variable(variable) => {
                self.top_level.declared_at(variable.name.span).is_some_and(|it| it.is_statement())
            }
            _ => true,
        });
        let items: Vec<_> = items.collect();
        let header = items.first().map_or(Span { end: 0, ..span }, |item| item.span);
        let name = Name { span: header, text: "<program>".into() };
        self.program.routines.push(routine_without_code(&name, header, span, RoutineKind::Program));
        self.program.main = main;

        self.context = Context { is_in_program: true, ..Context::new(main) };
        let statements = self.statements(items);
        self.routine_mut(main).code =
            Code::Statements { main: Block { span, statements }, alternatives: Vec::new() };
        self.context = Context::new(main);
    }
}

fn not_includable(span: Span) -> Diagnostic {
    Diagnostic::error(span, "an included file holds declarations only").with_help(
        "it may declare procedures, functions, lemmas, types, and constants that are computed \
         from constants alone",
    )
}
