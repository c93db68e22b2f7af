//! A file's declarations as a tree. They come from its syntax, which survives most errors.

use vcgen_specs::syntax::ast::{Item, ItemKind, Name, RoutineKind};
use vcgen_specs::syntax::{FieldRole, Node, Parsed};
use vcgen_specs::{FileId, Input, NoIncludes, Sources, Span, load};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    Procedure,
    Function,
    Lemma,
    Variable,
    Constant,
    Type,
    Alternative,
}

pub(super) struct Declaration {
    /// `None` for what an outline leaves out: parameters, results and bound names.
    pub kind: Option<SymbolKind>,
    /// Of an alternative, its header.
    pub name: Span,
    pub span: Span,
    /// The text that introduces the name, without a value or body.
    pub signature: Span,
    pub contract: Vec<Span>,
    /// The alias groups of an alternative.
    pub groups: Vec<Vec<Span>>,
    pub children: Vec<Declaration>,
}

/// A place where a record's field is named.
pub(super) struct FieldName {
    pub name: Span,
    pub role: FieldRole,
}

pub(super) struct Declarations {
    pub top_level: Vec<Declaration>,
    pub comments: Vec<Span>,
    pub fields: Vec<FieldName>,
}

/// The spans belong to `FileId::ROOT`, whichever file the text is from.
pub(super) fn parse(text: &str) -> Parsed {
    let input = Input { name: String::new(), identity: String::new(), bytes: text.into() };
    load(input, &NoIncludes).files.swap_remove(0)
}

impl Declarations {
    pub(super) fn of(sources: &Sources, file: FileId) -> Self {
        let parsed = parse(sources[file].text());
        let mut walker = Walker { file, found: Vec::new(), fields: Vec::new() };
        parsed.items.iter().for_each(|item| walker.visit(Node::Item(item)));
        let comments = parsed.comments.iter().map(|&span| walker.own(span)).collect();
        Self { top_level: walker.found, comments, fields: walker.fields }
    }

    /// At any depth, each before its children.
    pub(super) fn all(&self) -> impl Iterator<Item = &Declaration> {
        let mut pending: Vec<_> = self.top_level.iter().rev().collect();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children.iter().rev());
            Some(next)
        })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Span> {
        self.all()
            .filter(|found| found.kind != Some(SymbolKind::Alternative))
            .map(|found| found.name)
    }
}

struct Walker {
    file: FileId,
    found: Vec<Declaration>,
    fields: Vec<FieldName>,
}

impl Walker {
    fn own(&self, span: Span) -> Span {
        Span { file: self.file, ..span }
    }

    fn visit(&mut self, node: Node) {
        let start = self.found.len();
        node.children().into_iter().for_each(|child| self.visit(child));
        let mut declaration = match node {
            Node::Item(item) => {
                let Some((first, others)) = item.declared_names().split_first() else { return };
                let mut declaration = self.declared_by(item, first.span);
                declaration.children = self.found.split_off(start);
                self.found.push(declaration);
                let others: Vec<_> =
                    others.iter().map(|name| self.declared_by(item, name.span)).collect();
                return self.found.extend(others);
            }
            Node::Bound(name, span) => self.declaration(None, name.span, span, span),
            Node::Alternative(alternative) => {
                let (kind, header) = (Some(SymbolKind::Alternative), alternative.header);
                let own =
                    |group: &Vec<Name>| group.iter().map(|name| self.own(name.span)).collect();
                let groups = alternative.groups.iter().flatten().map(own).collect();
                Declaration { groups, ..self.declaration(kind, header, header, alternative.span) }
            }
            Node::Field(name, mut role) => {
                if let FieldRole::Declared { ty } = &mut role {
                    *ty = self.own(*ty);
                }
                return self.fields.push(FieldName { name: self.own(name.span), role });
            }
            Node::Expr(_) | Node::Type(_) | Node::Callee(_) => return,
        };
        declaration.children = self.found.split_off(start);
        self.found.push(declaration);
    }

    fn declared_by(&self, item: &Item, name: Span) -> Declaration {
        let mut contract = Vec::new();
        let (kind, signature) = match &item.kind {
            ItemKind::Variable(variable) => {
                let kind =
                    if variable.is_constant { SymbolKind::Constant } else { SymbolKind::Variable };
                (kind, item.span.to(variable.ty.as_ref().map_or(name, |ty| ty.span)))
            }
            ItemKind::Array(array) => (SymbolKind::Variable, item.span.to(array.element.span)),
            ItemKind::Routine(routine) => {
                contract.extend(routine.clauses.iter().map(|clause| self.own(clause.span)));
                let kind = match routine.kind {
                    RoutineKind::Function { .. } => SymbolKind::Function,
                    RoutineKind::Procedure { .. } => SymbolKind::Procedure,
                    RoutineKind::Lemma { .. } => SymbolKind::Lemma,
                };
                (kind, routine.header)
            }
            _ => (SymbolKind::Type, item.span),
        };
        Declaration { contract, ..self.declaration(Some(kind), name, signature, item.span) }
    }

    fn declaration(
        &self,
        kind: Option<SymbolKind>,
        name: Span,
        signature: Span,
        span: Span,
    ) -> Declaration {
        let [name, signature, span] = [name, signature, span].map(|span| self.own(span));
        let (contract, groups, children) = (Vec::new(), Vec::new(), Vec::new());
        Declaration { kind, name, span, signature, contract, groups, children }
    }
}
