//! Values for inputs: chosen by chance, or read from a report.

use num_bigint::BigInt;
use vcgen_runtime::Value;
use vcgen_specs::program::{Bounds, Fraction, Type};

use super::dice::Dice;

/// Some are escapes of SMT-LIB, or longer in bytes than in characters.
pub(super) const STRINGS: [&str; 9] = ["", "A", "b", "Ab", "\\u{41}", "\"", "\\", "é\n", "😀"];

/// A value of the same lengths, which fits the type.
pub(super) fn any_like(model: &Value, ty: &Type, dice: &Dice) -> Value {
    let value = match (model, ty) {
        (Value::Int(_), Type::Range(bounds)) => Value::int(any_within(bounds, dice)),
        (Value::Int(_), _) => Value::Int(dice.between(-2, 5).into()),
        (Value::Real(_), _) => Value::real(Fraction::new(dice.between(-4, 4).into(), 2.into())),
        (Value::Bool(_), _) => Value::Bool(dice.percent(50)),
        (Value::String(_), _) => Value::String(dice.one_of(&STRINGS).into()),
        (Value::Record(values), _) => {
            let fields = values.iter().zip(ty.fields());
            Value::Record(fields.map(|(value, field)| any_like(value, &field.ty, dice)).collect())
        }
        (Value::Procedure(_), _) => model.clone(),
        (Value::Array(array), _) => Value::array(array.lengths().to_vec(), |offset| {
            any_like(&array.elements()[offset], ty.scalar(), dice)
        }),
    };
    assert!(value.fits(ty), "{value:?} does not fit `{ty}`");
    value
}

/// Often an end of the range, where a wrong bound shows.
fn any_within(bounds: &Bounds, dice: &Dice) -> BigInt {
    let high = bounds.high.clone().unwrap_or_else(|| &bounds.low + 256);
    let number = match dice.below(10) {
        0 | 1 => bounds.low.clone(),
        2 | 3 => high.clone(),
        4..7 => dice.between(-2, 5).into(),
        _ => &bounds.low + dice.below(1 << 31) % (&high - &bounds.low + 1),
    };
    number.clamp(bounds.low.clone(), high)
}

/// Reads a scalar, or an array of numbers with one or two dimensions.
pub(super) fn parse(mut text: &str) -> Option<Value> {
    if !text.starts_with('[') {
        return take_scalar(&mut text).filter(|_| text.is_empty());
    }
    let words = text.split(['[', ']', ',']).map(str::trim).filter(|word| !word.is_empty());
    let elements = words.map(parse).collect::<Option<Vec<_>>>()?;
    let lengths = match text.matches('[').count() - 1 {
        0 => vec![elements.len()],
        rows => vec![rows, elements.len() / rows],
    };
    Some(Value::array(lengths, |it| elements[it].clone()))
}

fn take_scalar(text: &mut &str) -> Option<Value> {
    if let Some(rest) = text.strip_prefix('"') {
        let (mut characters, mut string) = (rest.chars(), String::new());
        loop {
            string.push(match characters.next()? {
                '"' => break,
                '\\' => match characters.next()? {
                    'n' => '\n',
                    't' => '\t',
                    other => other,
                },
                other => other,
            });
        }
        *text = characters.as_str();
        return Some(Value::String(string.into()));
    }
    if text.starts_with("record {") {
        let mut fields = Vec::new();
        while !text.starts_with('}') {
            *text = text.split_once(" = ")?.1;
            fields.push(take_scalar(text)?);
        }
        *text = &text[1..];
        return Some(Value::Record(fields.into()));
    }
    let word;
    (word, *text) = text.split_at(text.find([',', '}']).unwrap_or(text.len()));
    word.parse()
        .map(Value::Bool)
        .ok()
        .or_else(|| word.parse::<BigInt>().map(Value::int).ok())
        .or_else(|| parse_real(word).map(Value::real))
}

/// As `-1.5` or `1.0 / 3.0`.
fn parse_real(text: &str) -> Option<Fraction> {
    if let Some((top, bottom)) = text.split_once(" / ") {
        return Some(parse_real(top)? / parse_real(bottom)?);
    }
    let (whole, places) = text.split_once('.')?;
    let scale = num_traits::pow(BigInt::from(10), places.len());
    Some(Fraction::new(format!("{whole}{places}").parse().ok()?, scale))
}
