//! Places and expressions.

use super::{Context, Place, Range, Role, Type, Writer};
use crate::random::generate::LENGTH;

const NUMBERS: [&str; 14] = [
    "0", "1", "1", "2", "3", "(-128)", "(-1)", "(-6)", "0x0f", "0x80", "0xff", "0b101", "127",
    "1_000",
];
const FRACTIONS: [&str; 6] = ["0.5", "1.0", "(-1.5)", "2.0", "0.1", "(-3.0)"];
const WRAPS: [&str; 8] = ["u8", "u8", "u8", "i8", "i8", "i8", "i16", "u32"];

impl Writer<'_, '_> {
    pub(super) fn variable(&self, suits: impl Fn(&Place) -> bool) -> Option<&Place> {
        self.dice.pick(self.variables.iter().filter(|variable| suits(variable)))
    }

    /// An integer or a real in the variable.
    pub(super) fn part(&self, variable: &Place, context: Context) -> Place {
        let (selector, range) = match variable.ty {
            Type::Integer(_) | Type::Real => return variable.clone(),
            Type::Record(low, _) if self.dice.percent(50) => (".lo".to_owned(), low),
            Type::Record(_, high) => (".hi".to_owned(), high),
            Type::Array(range) => (format!("[{}]", self.subscript(context)), range),
        };
        Place::new(format!("{}{selector}", variable.text), Type::Integer(range), variable.role)
    }

    pub(super) fn target(&self, context: Context) -> Place {
        self.part(self.variable(Place::is_writable).expect("`x` is writable"), context)
    }

    fn subscript(&self, context: Context) -> String {
        let is_integer = |variable: &Place| {
            matches!(variable.ty, Type::Integer(_)) && variable.role != Role::Ghost
        };
        match (self.dice.below(10), self.variable(is_integer)) {
            (0..4, _) if context == Context::Effects => self.tick(),
            (4..7, Some(variable)) => format!("1 + {} % {LENGTH}", variable.text),
            (0 | 1, _) => "i".to_owned(),
            _ => self.dice.between(1, LENGTH).to_string(),
        }
    }

    /// A call that changes a variable, and gives a subscript.
    pub(super) fn tick(&self) -> String {
        let suits = |variable: &Place| {
            variable.is_writable() && variable.ty == Type::Integer(self.ranges[0])
        };
        format!("tick({})", self.variable(suits).expect("`x` has the first type").text)
    }

    fn read(&self, is_real: bool, context: Context) -> Option<String> {
        let variable = self.variable(|variable| {
            (variable.ty == Type::Real) == is_real
                && (variable.role != Role::Ghost || context == Context::Ghost)
        })?;
        Some(self.part(variable, context).text)
    }

    pub(super) fn integer(&self, context: Context, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return match self.dice.below(20) {
                0..5 if context == Context::Effects => self.effect(),
                5..8 => self.number(),
                _ => self.read(false, context).unwrap_or_else(|| self.number()),
            };
        };
        let left = self.integer(context, depth);
        let right = || if self.dice.percent(40) { self.number() } else { self.integer(context, 0) };
        match self.dice.below(20) {
            0..4 => format!("({left} {} {})", self.dice.one_of(&["+", "-"]), right()),
            4..9 => format!("({left} {} {})", self.dice.one_of(&["&", "|", "^"]), right()),
            9..12 => {
                format!("({left} {} {})", self.dice.one_of(&["<<", ">>"]), self.count(context))
            }
            12 => format!("(~{left})"),
            13 | 14 => format!("{}({left} - {})", self.dice.one_of(&WRAPS), right()),
            15 => format!("floor({})", self.real(context, 1)),
            16 if self.dice.percent(40) => format!("clip({left})"),
            _ => left,
        }
    }

    fn effect(&self) -> String {
        if self.dice.percent(40) {
            return self.tick();
        }
        let Place { text, ty, .. } = self.target(Context::Pure);
        let value = self.value(ty, Context::Pure);
        format!("do {{ {text} := {value} yield {} }}", self.integer(Context::Pure, 0))
    }

    pub(super) fn number(&self) -> String {
        self.dice.one_of(&NUMBERS).to_owned()
    }

    /// Of a shift.
    pub(super) fn count(&self, context: Context) -> String {
        match self.dice.below(12) {
            0 => self.integer(context, 0),
            1..3 => format!("({} & 3)", self.integer(context, 0)),
            3..6 => "i".to_owned(),
            _ => self.dice.one_of(&[0, 1, 1, 2, 4, 7, 8]).to_string(),
        }
    }

    pub(super) fn real(&self, context: Context, depth: usize) -> String {
        let fraction = || self.dice.one_of(&FRACTIONS).to_owned();
        let Some(depth) = depth.checked_sub(1) else {
            let place = self.read(true, context).filter(|_| self.dice.percent(70));
            return place.unwrap_or_else(|| format!("real({})", self.integer(context, 0)));
        };
        let left = self.real(context, depth);
        match self.dice.below(12) {
            0 if self.dice.percent(30) => format!("({} / {left})", fraction()),
            1..4 => format!("({left} {} {})", self.dice.one_of(&["+", "-"]), self.real(context, 0)),
            4 => format!("(-{left})"),
            _ => format!("({left} {} {})", self.dice.one_of(&["+", "*", "/", "/"]), fraction()),
        }
    }

    /// One that fits the type, most of the time. The type is not an array's.
    pub(super) fn value(&self, ty: Type, context: Context) -> String {
        match ty {
            Type::Integer(range) | Type::Array(range) => {
                let is_twin = |variable: &Place| variable.ty == ty && variable.role != Role::Ghost;
                match (self.dice.below(20), self.variable(is_twin)) {
                    (0 | 1, _) => self.integer(context, self.dice.below(2)),
                    (2..8, Some(twin)) => self.part(twin, context).text,
                    _ => self.fitted(range, &self.integer(context, 1)),
                }
            }
            Type::Real => self.real(context, 1),
            Type::Record(low, high) => {
                let other = self.variable(|variable| matches!(variable.ty, Type::Record(..)));
                if let Some(other) = other.filter(|_| self.dice.percent(60)) {
                    return other.text.clone();
                }
                let [low, high] = [low, high].map(|own| self.value(Type::Integer(own), context));
                format!("record {{lo = {low}, hi = {high}}}")
            }
        }
    }

    /// Brings the integer within the range.
    pub(super) fn fitted(&self, range: Range, integer: &str) -> String {
        match (range.low, range.high) {
            (None, _) => integer.to_owned(),
            (Some(_), None) => format!("abs({integer})"),
            (Some(0), Some(high)) if self.dice.percent(25) => format!("({integer} & {high:#x})"),
            _ if range.is_word() => format!("{}({integer})", range.name),
            (Some(low), Some(high)) => format!("({low} + {integer} % {})", high - low + 1),
        }
    }

    pub(super) fn condition(&self, context: Context) -> String {
        let relation = self.out.relation();
        if self.dice.percent(15) {
            return format!("{} {relation} {}", self.real(context, 1), self.real(context, 0));
        }
        format!("{} {relation} {}", self.integer(context, 1), self.integer(context, 0))
    }
}
