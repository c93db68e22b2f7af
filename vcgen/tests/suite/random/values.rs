//! Values for inputs: chosen by chance, or read from a report.

use vcgen_runtime::Value;

use super::dice::Dice;

/// Some are escapes of SMT-LIB, or longer in bytes than in characters.
pub(super) const STRINGS: [&str; 9] = ["", "A", "b", "Ab", "\\u{41}", "\"", "\\", "é\n", "😀"];

/// A value of the same type and lengths.
pub(super) fn any_like(model: &Value, dice: &Dice) -> Value {
    match model {
        Value::Real(_) => {
            Value::real(vcgen_specs::program::Fraction::new(dice.between(-4, 4).into(), 2.into()))
        }
        Value::Int(_) => Value::Int(dice.between(-2, 5).into()),
        Value::Bool(_) => Value::Bool(dice.percent(50)),
        Value::String(_) => Value::String(dice.one_of(&STRINGS).into()),
        Value::Record(fields) => {
            Value::Record(fields.iter().map(|it| any_like(it, dice)).collect())
        }
        Value::Procedure(_) => model.clone(),
        Value::Array(array) => {
            Value::array(array.lengths().to_vec(), |it| any_like(&array.elements()[it], dice))
        }
    }
}

/// Reads a scalar, or an array of integers with one or two dimensions.
pub(super) fn parse(mut text: &str) -> Option<Value> {
    if !text.starts_with('[') {
        return take_scalar(&mut text).filter(|_| text.is_empty());
    }
    let words = text.split(['[', ']', ',', ' ']).filter(|it| !it.is_empty());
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
        .or_else(|| word.parse::<num_bigint::BigInt>().map(Value::int).ok())
}
