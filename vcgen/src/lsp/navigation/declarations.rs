//! A file's declarations as a tree. They come from its syntax, which survives most errors.

use vcgen_specs::syntax::Parsed;
use vcgen_specs::syntax::ast::{
    Clause, ClauseKind, Domain, Element, Else, Expr, ExprKind, If, Item, ItemKind, Literal, Name,
    Routine, RoutineKind, Selector, Type, TypeKind,
};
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
        let comments = parsed.comments.iter().map(|&comment| walker.own(comment)).collect();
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
            .filter(|declared| declared.kind != Some(SymbolKind::Alternative))
            .map(|declared| declared.name)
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
        let [name, signature, span] = [name, signature, span].map(|span| self.own(span));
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
            ItemKind::Variable(variable) => {
                let kind =
                    if variable.is_constant { SymbolKind::Constant } else { SymbolKind::Variable };
                let signature =
                    span.to(variable.ty.as_ref().map_or(variable.name.span, |ty| ty.span));
                let spans = [variable.name.span, signature, span];
                self.declare(Some(kind), spans, |this| this.exprs(&variable.value));
                variable.ty.iter().for_each(|ty| self.ty(ty));
            }
            ItemKind::Array(array) => {
                let spans = [array.name.span, span.to(array.element.span), span];
                self.declare(Some(SymbolKind::Variable), spans, |this| {
                    this.exprs(&array.lengths);
                    this.ty(&array.element);
                    array.literal.iter().for_each(|literal| this.literal(literal));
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
            ItemKind::While(while_loop) => {
                self.expr(&while_loop.guard);
                self.clauses(&while_loop.clauses);
                self.items(&while_loop.body.items);
            }
            ItemKind::For(for_loop) => {
                self.bind(&for_loop.index, for_loop.header);
                self.exprs([&for_loop.low, &for_loop.high].into_iter().chain(&for_loop.step));
                self.clauses(&for_loop.clauses);
                self.items(&for_loop.body.items);
            }
            ItemKind::Switch(switch) => {
                self.expr(&switch.subject);
                for case in &switch.cases {
                    self.exprs(&case.values);
                    self.items(&case.block.items);
                }
                switch.default.iter().for_each(|block| self.items(&block.items));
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
        let contract = routine.clauses.iter().map(|clause| self.own(clause.span)).collect();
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
                for alternative in alternatives {
                    let own = |group: &Vec<Name>| group.iter().map(|n| self.own(n.span)).collect();
                    let groups = alternative.groups.iter().flatten().map(own).collect();
                    let items = alternative.block.as_ref().map_or(&[][..], |block| &block.items);
                    let (kind, spans) = (
                        SymbolKind::Alternative,
                        [alternative.header, alternative.header, alternative.span],
                    );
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
                ClauseKind::Requires(claim)
                | ClauseKind::Ensures(claim)
                | ClauseKind::Invariant(claim) => {
                    self.expr(claim);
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
