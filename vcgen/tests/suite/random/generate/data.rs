//! Strings, records, type names and whole-file constants.

use super::{Context, Generator, Name, Type};
use crate::random::values::STRINGS;

/// The places within a `Pair`.
const FIELDS: [(&str, Type); 3] =
    [(".k", Type::Int), (".sub.v", Type::Int), (".sub.on", Type::Bool)];

impl Type {
    /// Whether a name of this type has a place of that one.
    pub(super) fn holds(self, part: Self) -> bool {
        self.scalar() == part || self == Self::Pair && FIELDS.iter().any(|it| it.1 == part)
    }
}

impl Generator<'_> {
    /// They stand last in the file, and each before those that it uses.
    pub(super) fn whole_file_declarations(&mut self) {
        if self.mentions("Limit") {
            self.line(format!("const Limit = Base * 2 - {};", self.number()));
            let divisor = if self.slips() { 0 } else { self.dice.between(1, 2) };
            self.line(format!("const Base: int = {} / {divisor};", self.number()));
        }
        if self.mentions("Pair") {
            self.line("type Pair = record {sub: Inner, k: int};");
            self.line("type Inner = record {v: int, on: bool};");
        }
    }

    pub(super) fn place_of(&self, name: &Name, ty: Type, context: Context) -> String {
        let field = self.dice.pick(FIELDS.iter().filter(|it| name.ty == Type::Pair && it.1 == ty));
        self.place_in(name, context) + field.map_or("", |it| it.0)
    }

    /// A scalar place that is the name or lies within it.
    pub(super) fn any_place(&self, name: &Name, context: Context) -> (String, Type) {
        let takes_field = name.ty == Type::Pair && self.dice.percent(75);
        let ty = if takes_field { self.dice.one_of(&FIELDS).1 } else { name.ty.scalar() };
        (self.place_of(name, ty, context), ty)
    }

    pub(super) fn string(&self, context: Context, depth: usize) -> String {
        if depth > 0 && self.dice.percent(50) {
            return format!("({} ++ {})", self.string(context, 0), self.string(context, 0));
        }
        let place = self.place(Type::String, context).filter(|_| self.dice.percent(60));
        place.unwrap_or_else(|| format!("{:?}", self.dice.one_of(&STRINGS)))
    }

    pub(super) fn pair(&self, context: Context, depth: usize) -> String {
        let place = self.place(Type::Pair, context);
        if let Some(place) = place.as_ref().filter(|_| self.dice.percent(50)) {
            return place.clone();
        }
        let record = |mut fields: [String; 2]| {
            self.dice.shuffle(&mut fields);
            format!("record {{{}}}", fields.join(", "))
        };
        let inner = match place.filter(|_| self.dice.percent(40)) {
            Some(place) => format!("{place}.sub"),
            None => {
                let truth = self.dice.percent(50);
                record([format!("v = {}", self.integer(context, 0)), format!("on = {truth}")])
            }
        };
        record([format!("k = {}", self.integer(context, depth)), format!("sub = {inner}")])
    }

    /// A condition on a string or record, if one is in scope.
    pub(super) fn data_comparison(&self, context: Context) -> Option<String> {
        let is_data = |it: &&Name| matches!(it.ty, Type::String | Type::Pair);
        let Name { text, ty, .. } = self.dice.pick(self.readable(context).filter(is_data))?;
        Some(if *ty == Type::String && self.dice.percent(40) {
            format!("(len({text}) {} {})", self.relation(), self.dice.between(0, 2))
        } else {
            let relation = self.dice.one_of(&["==", "!="]);
            format!("({text} {relation} {})", self.scalar(*ty, context, 1))
        })
    }
}
