//! A file's declarations as a tree. They come from its syntax, which survives most errors.

use vcgen_specs::syntax::Parsed;
use vcgen_specs::syntax::ast::{
    Clause, ClauseKind, Domain, Element, Else, Expr, ExprKind, If, Item, ItemKind, Literal, Name,
    Routine, RoutineKind, Selector, Type, TypeKind,
};
use vcgen_specs::{FileId, Input, NoIncludes, Sources, Span, load};

use super::SymbolKind;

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

#[derive(Clone, Copy)]
pub(super) enum FieldRole {
    /// `record {x: int}`
    Declared { ty: Span },
    /// `record {x = 1}`
    Given,
    /// `r.x`
    Read,
    /// `r.x := 1`, after so many other fields.
    Assigned { depth: usize },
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
        walker.items(&parsed.items);
        let comments = parsed.comments.iter().map(|&it| walker.own(it)).collect();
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
        self.all().filter(|it| it.kind != Some(SymbolKind::Alternative)).map(|it| it.name)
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

    /// What `inside` finds become the children.
    fn declare(
        &mut self,
        kind: Option<SymbolKind>,
        [name, signature, span]: [Span; 3],
        inside: impl FnOnce(&mut Self),
    ) -> &mut Declaration {
        let start = self.found.len();
        inside(self);
        let children = self.found.split_off(start);
        let [name, signature, span] = [name, signature, span].map(|it| self.own(it));
        let (contract, groups) = (Vec::new(), Vec::new());
        self.found.push(Declaration { kind, name, span, signature, contract, groups, children });
        &mut self.found[start]
    }

    fn bind(&mut self, name: &Name, span: Span) {
        self.declare(None, [name.span, span, span], |_| {});
    }

    fn field(&mut self, name: &Name, role: FieldRole) {
        self.fields.push(FieldName { name: self.own(name.span), role });
    }

    fn ty(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::Record(fields) => {
                for (name, ty) in fields {
                    self.field(name, FieldRole::Declared { ty: self.own(ty.span) });
                    self.ty(ty);
                }
            }
            TypeKind::Procedure(parameters) => parameters.iter().for_each(|(_, ty)| self.ty(ty)),
            TypeKind::Int
            | TypeKind::Bool
            | TypeKind::String
            | TypeKind::Named(_)
            | TypeKind::Error => {}
        }
    }

    fn items(&mut self, items: &[Item]) {
        items.iter().for_each(|item| self.item(item));
    }

    fn item(&mut self, &Item { span, ref kind }: &Item) {
        match kind {
            ItemKind::Variable(it) => {
                let kind = if it.is_constant { SymbolKind::Constant } else { SymbolKind::Variable };
                let signature = span.to(it.ty.as_ref().map_or(it.name.span, |ty| ty.span));
                let spans = [it.name.span, signature, span];
                self.declare(Some(kind), spans, |this| this.exprs(&it.value));
                it.ty.iter().for_each(|ty| self.ty(ty));
            }
            ItemKind::Array(it) => {
                let spans = [it.name.span, span.to(it.element.span), span];
                self.declare(Some(SymbolKind::Variable), spans, |this| {
                    this.exprs(&it.lengths);
                    this.ty(&it.element);
                    it.literal.iter().for_each(|literal| this.literal(literal));
                });
            }
            ItemKind::Routine(routine) => self.routine(span, routine),
            ItemKind::Type { name, definition } => {
                self.ty(definition);
                self.declare(Some(SymbolKind::Type), [name.span, span, span], |_| {});
            }
            ItemKind::Assign { place, value } => {
                let mut depth = 0;
                for selector in &place.selectors {
                    match selector {
                        Selector::Subscript { value, .. } => self.expr(value),
                        Selector::Field(name) => {
                            self.field(name, FieldRole::Assigned { depth });
                            depth += 1;
                        }
                    }
                }
                self.expr(value);
            }
            ItemKind::Call { call, .. } => self.exprs(&call.arguments),
            ItemKind::Block(block) => self.items(&block.items),
            ItemKind::If(statement) => self.branches(statement),
            ItemKind::While(it) => {
                self.expr(&it.guard);
                self.clauses(&it.clauses);
                self.items(&it.body.items);
            }
            ItemKind::For(it) => {
                self.bind(&it.index, it.header);
                self.exprs([&it.low, &it.high].into_iter().chain(&it.step));
                self.clauses(&it.clauses);
                self.items(&it.body.items);
            }
            ItemKind::Switch(it) => {
                self.expr(&it.subject);
                for case in &it.cases {
                    self.exprs(&case.values);
                    self.items(&case.block.items);
                }
                it.default.iter().for_each(|block| self.items(&block.items));
            }
            ItemKind::Assert(expr)
            | ItemKind::Assume(expr)
            | ItemKind::Fail(expr)
            | ItemKind::Print(expr) => self.expr(expr),
            ItemKind::Include { .. }
            | ItemKind::Skip
            | ItemKind::Break
            | ItemKind::Continue
            | ItemKind::Return
            | ItemKind::Havoc(_)
            | ItemKind::Error => {}
        }
    }

    fn routine(&mut self, span: Span, routine: &Routine) {
        let kind = match routine.kind {
            RoutineKind::Function { .. } => SymbolKind::Function,
            RoutineKind::Procedure { .. } => SymbolKind::Procedure,
            RoutineKind::Lemma { .. } => SymbolKind::Lemma,
        };
        let contract = routine.clauses.iter().map(|it| self.own(it.span)).collect();
        let spans = [routine.name.span, routine.header, span];
        self.declare(Some(kind), spans, |this| this.inside(routine)).contract = contract;
    }

    fn inside(&mut self, routine: &Routine) {
        for parameter in &routine.parameters {
            self.bind(&parameter.name, parameter.span);
            self.ty(&parameter.ty);
        }
        self.clauses(&routine.clauses);
        match &routine.kind {
            RoutineKind::Function { result, body, .. } => {
                self.ty(result);
                self.expr(body);
            }
            RoutineKind::Lemma { body } => self.items(&body.items),
            RoutineKind::Procedure { result, body, alternatives, .. } => {
                if let Some((name, ty)) = result {
                    self.bind(name, name.span.to(ty.span));
                    self.ty(ty);
                }
                self.items(&body.items);
                for it in alternatives {
                    let own = |group: &Vec<Name>| group.iter().map(|n| self.own(n.span)).collect();
                    let groups = it.groups.iter().flatten().map(own).collect();
                    let items = it.block.as_ref().map_or(&[][..], |block| &block.items);
                    let (kind, spans) = (SymbolKind::Alternative, [it.header, it.header, it.span]);
                    self.declare(Some(kind), spans, |this| this.items(items)).groups = groups;
                }
            }
        }
    }

    fn branches(&mut self, statement: &If) {
        self.expr(&statement.condition);
        self.items(&statement.then.items);
        match &statement.otherwise {
            Some(Else::Block(block)) => self.items(&block.items),
            Some(Else::If { statement, .. }) => self.branches(statement),
            None => {}
        }
    }

    fn clauses(&mut self, clauses: &[Clause]) {
        for clause in clauses {
            match &clause.kind {
                ClauseKind::Requires(it) | ClauseKind::Ensures(it) | ClauseKind::Invariant(it) => {
                    self.expr(it);
                }
                ClauseKind::Variant(components) => self.exprs(components),
                ClauseKind::Modifies(_) | ClauseKind::Error => {}
            }
        }
    }

    fn literal(&mut self, literal: &Literal) {
        for element in &literal.elements {
            match element {
                Element::Value(value) => self.expr(value),
                Element::Row(row) => self.literal(row),
            }
        }
    }

    fn exprs<'a>(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Let { name, value, body } => {
                self.bind(name, expr.span.to(name.span));
                self.exprs([&**value, body]);
            }
            ExprKind::Quantified { bindings, body, .. } => {
                for binding in bindings {
                    self.bind(&binding.name, binding.span);
                    match &binding.domain {
                        Domain::Range { low, high } => self.exprs([low, high]),
                        Domain::Type(ty) => self.ty(ty),
                    }
                }
                self.expr(body);
            }
            ExprKind::Do { block, value } => {
                self.items(&block.items);
                self.expr(value);
            }
            ExprKind::Paren(inner)
            | ExprKind::Negate(inner)
            | ExprKind::Not(inner)
            | ExprKind::Old(inner) => self.expr(inner),
            ExprKind::Field { record, field } => {
                self.expr(record);
                self.field(field, FieldRole::Read);
            }
            ExprKind::Binary { left, right, .. }
            | ExprKind::Alias(left, right)
            | ExprKind::Index { array: left, subscript: right } => self.exprs([&**left, right]),
            ExprKind::If { condition: first, then: second, otherwise: third }
            | ExprKind::Update { array: first, subscript: second, value: third } => {
                self.exprs([&**first, second, third]);
            }
            ExprKind::Compare { first, links } => {
                self.expr(first);
                self.exprs(links.iter().map(|(_, operand)| operand));
            }
            ExprKind::Record(fields) => {
                for (name, value) in fields {
                    self.field(name, FieldRole::Given);
                    self.expr(value);
                }
            }
            ExprKind::Call(call) => self.exprs(&call.arguments),
            ExprKind::Int(_)
            | ExprKind::Bool(_)
            | ExprKind::String(_)
            | ExprKind::Name(_)
            | ExprKind::SubscriptOf(_)
            | ExprKind::Error => {}
        }
    }
}
