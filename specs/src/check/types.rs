//! Types as written, and what is asked of a value's type.

use num_bigint::BigInt;

use super::checker::{Checker, all};
use super::errors::{counted, mismatch, with_any_help};
use super::meaning::{Meaning, Predeclared, Usage};
use crate::program::{Expr, Field, Role, Type};
use crate::syntax::ast::{self, Mode, Name, TypeKind};
use crate::{Diagnostic, Span};

const MAX_DIMENSIONS: usize = 16;

/// With its type names written out. A few names can otherwise make a type of exponential size.
const MAX_TYPE_PARTS: usize = 2_000;

pub(super) fn role_of(mode: Mode) -> Role {
    match mode {
        Mode::Value => Role::ValueParameter,
        Mode::In => Role::ConstantParameter,
        Mode::Reference | Mode::InOut => Role::Reference,
        Mode::ConstantReference => Role::ConstantReference,
        Mode::Out => Role::Out,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn declare_type(&mut self, name: &'a Name, definition: &ast::Type) {
        let meaning = self.ty(definition).map_or(Meaning::Unknown, Meaning::Type);
        self.declare(name, meaning);
    }

    pub(super) fn ty(&mut self, ty: &ast::Type) -> Option<Type> {
        match &ty.kind {
            TypeKind::Int => Some(Type::Int),
            TypeKind::Bool => Some(Type::Bool),
            TypeKind::String => Some(Type::String),
            TypeKind::Named(name) => self.named_type(name),
            TypeKind::Applied(call) => self.applied_type(call),
            TypeKind::Record(fields) => {
                let fields = all(fields.iter().map(|(name, ty)| Some((name, self.ty(ty)?))))?;
                self.record_type(ty.span, fields)
            }
            TypeKind::Procedure(parameters) => {
                let parameter = |(mode, ty): &_| Some((role_of(*mode).passing(), self.ty(ty)?));
                let parameters = all(parameters.iter().map(parameter))?;
                self.within_size_limit(ty.span, Type::Procedure(parameters.into()))
            }
            TypeKind::Error => None,
        }
    }

    pub(super) fn type_meaning(&mut self, name: &Name) -> Option<Meaning> {
        // Types are read before the other top-level declarations have a meaning.
        let top_level = self.top_level.find(name, Usage::Type);
        if let Some(found) = top_level.map(|id| &self.top_level[id])
            && self.scopes.find(&name.text).is_none()
            && !found.is_type()
        {
            let error = Diagnostic::error(name.span, format!("`{}` is not a type", name.text));
            return self.fail(error.with_label(found.name.span, "declared here"));
        }
        self.resolve(name, Usage::Type)
    }

    fn named_type(&mut self, name: &Name) -> Option<Type> {
        let meaning = self.type_meaning(name)?;
        if let Meaning::Predeclared(Predeclared::Range) = meaning {
            let error = Diagnostic::error(name.span, "this range has no bounds");
            return self.fail(error.with_help("write them as in `range(0, 9)`"));
        } else if let Meaning::Predeclared(own) = meaning
            && own.ty().is_some()
        {
            return own.ty();
        }
        let Meaning::Type(ty) = meaning else { return self.misused(name, &meaning, "a type") };
        Some(ty)
    }

    pub(super) fn record_type(
        &mut self,
        span: Span,
        mut fields: Vec<(&Name, Type)>,
    ) -> Option<Type> {
        fields.sort_by_key(|(name, _)| (&name.text, name.span));
        if let Some(pair) = fields.windows(2).find(|pair| pair[0].0.text == pair[1].0.text) {
            let (first, second) = (pair[0].0, pair[1].0);
            let message = format!("the field `{}` is given twice", second.text);
            let error = Diagnostic::error(second.span, message);
            return self.fail(error.with_label(first.span, "first given here"));
        }
        let fields = fields.into_iter().map(|(name, ty)| Field { name: name.text.clone(), ty });
        self.within_size_limit(span, Type::Record(fields.collect()))
    }

    pub(super) fn within_size_limit(&mut self, span: Span, ty: Type) -> Option<Type> {
        let mut pending = vec![&ty];
        for _ in 0..MAX_TYPE_PARTS {
            let Some(part) = pending.pop() else { break };
            pending.extend(part.fields().iter().map(|field| &field.ty));
            pending.extend(part.parameters().iter().map(|(_, ty)| ty));
        }
        if pending.is_empty() {
            return Some(ty);
        }
        let message = format!("this type has more than {MAX_TYPE_PARTS} parts when written out");
        self.fail(Diagnostic::error(span, message))
    }

    /// With no dimensions, the element type itself.
    pub(super) fn array_type(
        &mut self,
        name: &Name,
        element: &ast::Type,
        dimensions: usize,
    ) -> Option<Type> {
        let element = self.ty(element)?;
        match dimensions {
            0 => Some(element),
            1..=MAX_DIMENSIONS => Some(Type::Array { element: element.into(), dimensions }),
            _ => {
                let message = format!("an array has at most {MAX_DIMENSIONS} dimensions");
                self.fail(Diagnostic::error(name.span, message))
            }
        }
    }

    /// Takes a number that counts from 1, and gives one that counts from 0.
    pub(super) fn numbered_dimension(
        &mut self,
        span: Span,
        number: &BigInt,
        dimensions: usize,
    ) -> Option<usize> {
        if let Ok(number @ 1..) = usize::try_from(number)
            && number <= dimensions
        {
            return Some(number - 1);
        }
        let message = format!("the array has {}", counted(dimensions, "dimension"));
        self.fail(Diagnostic::error(span, message).saying("dimensions are counted from 1"))
    }

    /// The field's position and type.
    pub(super) fn field(&mut self, record: &Type, name: &Name) -> Option<(usize, Type)> {
        let fields = record.fields();
        if let Ok(position) = fields.binary_search_by_key(&&name.text, |field| &field.name) {
            return Some((position, fields[position].ty.clone()));
        }
        let help = match (record, name.text.to_lowercase().as_str()) {
            (Type::Array { .. } | Type::String, "len" | "length" | "size") => {
                Some("the length of an array or string is `len(a)`".into())
            }
            _ => self.closest(&name.text, fields.iter().map(|field| field.name.as_str())),
        };
        let message = format!("the type `{record}` has no field `{}`", name.text);
        self.fail(with_any_help(Diagnostic::error(name.span, message), help))
    }

    /// Whether the value fits the type's ranges is left to a proof.
    pub(super) fn expect(&mut self, expr: &'a ast::Expr, ty: &Type) -> Option<Expr> {
        let value = self.expression(expr)?;
        self.require_type(value.span, &value.ty, &ty.without_ranges())?;
        Some(value)
    }

    /// Where the expected type is in error, this only looks for errors inside the expression.
    pub(super) fn expect_known(&mut self, expr: &'a ast::Expr, ty: Option<&Type>) -> Option<Expr> {
        match ty {
            Some(ty) => self.expect(expr, ty),
            None => self.expression(expr).and(None),
        }
    }

    pub(super) fn require_type(&mut self, span: Span, found: &Type, wanted: &Type) -> Option<()> {
        if found == wanted {
            return Some(());
        }
        let help = match (found, wanted) {
            (Type::Int, Type::Bool) => {
                Some("a number is not a truth value: compare it, as in `x != 0`")
            }
            (Type::Int, Type::Real) => {
                Some("convert it with `real(n)`, or write a number as `1.0`")
            }
            (Type::Real, Type::Int) => Some("round it down with `floor(x)`"),
            _ if found.without_ranges() == wanted.without_ranges() => Some(
                "a reference needs the very same range: copy the value into a variable that has it",
            ),
            (Type::Array { element, .. }, _) if **element == *wanted => {
                Some("this is a whole array: a subscript picks one element, as in `a[i]`")
            }
            _ => None,
        };
        self.fail(with_any_help(mismatch(span, found, &format!("`{wanted}`")), help))
    }

    pub(super) fn comparable(&mut self, value: Expr) -> Option<Expr> {
        self.forbid_procedures(value.span, &value.ty, "compared").map(|()| value)
    }

    /// `what` completes "a procedure value cannot be".
    pub(super) fn forbid_procedures(&mut self, span: Span, ty: &Type, what: &str) -> Option<()> {
        if !ty.holds_procedure() {
            return Some(());
        }
        let error = Diagnostic::error(span, format!("a procedure value cannot be {what}"));
        self.fail(error.saying(format!("this has the type `{ty}`")))
    }
}
