//! Reads values that are written in the language's syntax.

use num_traits::{ToPrimitive, Zero};
use vcgen_specs::program::{Arithmetic, Fraction, Operator, Program, Type};
use vcgen_specs::syntax::ast::{self, Element, ExprKind, ItemKind};
use vcgen_specs::{FileId, Input, NoIncludes, load};

use crate::draw::{procedure_value, procedures_of_type};
use crate::start::Settings;
use crate::value::Value;

/// The inverse of `Value::show`.
pub fn read_value(text: &str, ty: &Type, program: &Program) -> Result<Value, String> {
    let value = match text.trim().strip_prefix("array[") {
        Some(lengths) => parse_array(&format!("array[{lengths} v: int"))
            .and_then(|array| blank_array(&array, ty)),
        None => parse_element(text).and_then(|element| convert(&element, ty, program)),
    };
    value.ok_or_else(|| format!("`{text}` is no value of type `{ty}`"))
}

/// An expression, or rows of them in brackets.
pub(crate) fn parse_element(text: &str) -> Option<Element> {
    let literal = parse_array(&format!("array[1] v: int = [{text}\n]"))?.literal?;
    <[Element; 1]>::try_from(literal.elements).ok().map(|[only]| only)
}

fn parse_array(declaration: &str) -> Option<ast::Array> {
    let input = Input { name: String::new(), identity: String::new(), bytes: declaration.into() };
    let loaded = load(input, &NoIncludes);
    match &loaded.file(FileId::ROOT).items[..] {
        [ast::Item { kind: ItemKind::Array(array), .. }] if loaded.diagnostics.is_empty() => {
            Some((**array).clone())
        }
        _ => None,
    }
}

pub(crate) fn natural(expr: &ast::Expr) -> Option<usize> {
    if let ExprKind::Int(number) = &expr.kind { number.to_usize() } else { None }
}

fn blank_array(declared: &ast::Array, ty: &Type) -> Option<Value> {
    let lengths: Vec<_> = declared.lengths.iter().map(natural).collect::<Option<_>>()?;
    let count = lengths.iter().fold(1, |count: usize, &length| count.saturating_mul(length));
    let blank = Value::default_of(ty.scalar()).or((count == 0).then_some(Value::Bool(false)))?;
    let fits = lengths.len() == ty.dimensions() && count <= Settings::default().max_elements;
    fits.then(|| Value::array(lengths, |_| blank.clone()))
}

pub(crate) fn convert(element: &Element, ty: &Type, program: &Program) -> Option<Value> {
    let (mut level, mut lengths) = (vec![element], Vec::new());
    for _ in 0..ty.dimensions() {
        let rows = level
            .into_iter()
            .map(|part| if let Element::Row(row) = part { Some(&row.elements) } else { None });
        let rows: Vec<_> = rows.collect::<Option<_>>()?;
        let length = rows.first().map_or(0, |row| row.len());
        lengths.push(rows.iter().all(|row| row.len() == length).then_some(length)?);
        level = rows.into_iter().flatten().collect();
    }
    let values = level.into_iter().map(|part| match part {
        Element::Value(expr) => scalar(expr, ty.scalar(), program),
        Element::Row(_) => None,
    });
    let mut values: Vec<_> = values.collect::<Option<_>>()?;
    if lengths.is_empty() {
        values.pop()
    } else {
        Some(Value::array(lengths, |offset| values[offset].clone()))
    }
}

fn scalar(expr: &ast::Expr, ty: &Type, program: &Program) -> Option<Value> {
    match (&expr.without_parentheses().kind, ty) {
        (_, Type::Range(_)) => scalar(expr, &Type::Int, program).filter(|value| value.fits(ty)),
        (_, Type::Real) => fraction(expr).map(Value::real),
        (ExprKind::Int(number), Type::Int) => Some(Value::int(number.clone())),
        (ExprKind::Negate(operand), Type::Int) => match scalar(operand, ty, program)? {
            Value::Int(number) => Some(Value::Int(number.negated())),
            _ => None,
        },
        (ExprKind::Bool(truth), Type::Bool) => Some(Value::Bool(*truth)),
        (ExprKind::String(text), Type::String) => Some(Value::String(text.as_str().into())),
        (ExprKind::Record(written), Type::Record(fields)) if written.len() == fields.len() => {
            let values = fields.iter().map(|field| {
                let (_, value) = written.iter().find(|(name, _)| name.text == field.name)?;
                scalar(value, &field.ty, program)
            });
            values.collect::<Option<_>>().map(Value::Record)
        }
        (ExprKind::Name(name), Type::Procedure(_)) => {
            let mut procedures = procedures_of_type(program, ty).into_iter();
            procedures.find(|&id| program[id].name == name.text).map(procedure_value)
        }
        _ => None,
    }
}

/// `-1.5` or `1.0 / 3.0`
fn fraction(expr: &ast::Expr) -> Option<Fraction> {
    match &expr.without_parentheses().kind {
        ExprKind::Real(number) => Some((**number).clone()),
        ExprKind::Negate(operand) => Some(-fraction(operand)?),
        ExprKind::Binary {
            operator: Operator::Arithmetic(Arithmetic::Divide),
            left,
            right,
            ..
        } => Some(fraction(left)? / fraction(right).filter(|divisor| !divisor.is_zero())?),
        _ => None,
    }
}
