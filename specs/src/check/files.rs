//! The order in which the top-level declarations and statements are checked.

use rustc_hash::FxHashMap;

use super::checker::Checker;
use super::context::Context;
use super::dependencies::Dependencies;
use super::errors::not_includable;
use super::meaning::Meaning;
use super::routines::routine_without_code;
use super::top_level::Declaration;
use crate::program::{Block, Code, RoutineId, RoutineKind};
use crate::syntax::ast::{ItemKind, Name};
use crate::{Diagnostic, FileId, Span};

impl<'a> Checker<'a> {
    pub(super) fn check_files(&mut self) {
        self.top_level.add_file(FileId::ROOT, self.loaded, &mut self.diagnostics);
        let dependencies = Dependencies::new(&self.top_level);
        for id in self.top_level.ids() {
            let declaration = &mut self.top_level[id];
            let obstacle = dependencies.obstacle(id).filter(|_| declaration.is_constant());
            declaration.obstacle = obstacle;
            if declaration.is_statement() && declaration.name.span.file != FileId::ROOT {
                declaration.meaning = Some(Meaning::Unknown);
                let error = not_includable(declaration.item.span);
                let reason = obstacle.map(|obstacle| format!("its value {obstacle}"));
                self.diagnostics.push(error.saying(reason.unwrap_or_default()));
            }
        }
        self.define_types(&dependencies);

        let mut routines = Vec::new();
        let mut constants = FxHashMap::default();
        for id in self.top_level.ids() {
            let item = self.top_level[id].item;
            if let ItemKind::Routine(routine) = &item.kind {
                let is_ghost = dependencies.is_ghost(id);
                routines.push((self.declare_routine(routine, item.span, is_ghost), routine));
            } else if let ItemKind::Variable(constant) = &item.kind
                && !self.top_level[id].is_statement()
            {
                let Declaration { name, position, .. } = self.top_level[id];
                constants.insert(
                    id,
                    (self.declare_constant(constant, name, item.span), constant, position),
                );
            }
        }
        for &(id, constant, position) in
            dependencies.order.iter().filter_map(|id| constants.get(id))
        {
            self.define_constant(id, constant, position);
        }
        // The statements come first because they give the globals their types.
        self.check_program();
        routines.into_iter().for_each(|(id, routine)| self.define_routine(id, routine));
    }

    fn define_types(&mut self, dependencies: &Dependencies) {
        for &id in &dependencies.recursive_types {
            let declaration = &mut self.top_level[id];
            declaration.meaning = Some(Meaning::Unknown);
            let message = format!("the type `{}` is defined by itself", declaration.name.text);
            let error = Diagnostic::error(declaration.name.span, message);
            self.report(error.saying("types cannot be recursive"));
        }
        for &id in &dependencies.order {
            let declaration = &self.top_level[id];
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
        let items = self.loaded.file(FileId::ROOT).items.iter().filter(|item| {
            match item
                .declared_names()
                .first()
                .and_then(|name| self.top_level.declared_at(name.span))
            {
                Some(declaration) => declaration.is_statement(),
                None => !matches!(item.kind, ItemKind::Include { .. }),
            }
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
