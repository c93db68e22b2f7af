//! Ranges, bits and reals, in programs that assign and return several values at once.

mod claims;
mod expressions;
mod routines;
mod statements;

use super::Generator;
use crate::random::dice::Dice;

/// An integer type.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Range {
    name: &'static str,
    low: Option<i64>,
    high: Option<i64>,
}

impl Range {
    const fn new(name: &'static str, low: i64, high: i64) -> Self {
        Self { name, low: Some(low), high: Some(high) }
    }

    fn is_word(self) -> bool {
        self.name.ends_with(char::is_numeric)
    }
}

const INT: Range = Range { name: "int", low: None, high: None };
const NAT: Range = Range { name: "nat", low: Some(0), high: None };
const U8: Range = Range::new("u8", 0, 255);
const I8: Range = Range::new("i8", -128, 127);
const U32: Range = Range::new("u32", 0, 0xffff_ffff);
const AROUND_ZERO: Range = Range::new("range(-2, 5)", -2, 5);
/// Its default is not 0.
const POSITIVE: Range = Range::new("range(1, 6)", 1, 6);
const NEGATIVE: Range = Range::new("range(-9, -3)", -9, -3);
const RANGES: [Range; 12] =
    [INT, NAT, NAT, U8, U8, U8, I8, I8, U32, AROUND_ZERO, POSITIVE, NEGATIVE];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Integer(Range),
    Real,
    /// With the fields `lo` and `hi`.
    Record(Range, Range),
    Array(Range),
}

impl Type {
    /// An array's brackets are not part of it.
    fn text(self) -> String {
        match self {
            Self::Integer(range) | Self::Array(range) => range.name.to_owned(),
            Self::Real => "real".to_owned(),
            Self::Record(low, high) => format!("record {{lo: {}, hi: {}}}", low.name, high.name),
        }
    }

    fn without_ranges(self) -> Self {
        match self {
            Self::Integer(_) => Self::Integer(INT),
            Self::Real => Self::Real,
            Self::Record(..) => Self::Record(INT, INT),
            Self::Array(_) => Self::Array(INT),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Value,
    Reference,
    Constant,
    Ghost,
}

/// A variable, or a part of one.
#[derive(Clone)]
struct Place {
    text: String,
    ty: Type,
    role: Role,
}

impl Place {
    fn new(text: impl Into<String>, ty: Type, role: Role) -> Self {
        Self { text: text.into(), ty, role }
    }

    fn is_writable(&self) -> bool {
        matches!(self.role, Role::Value | Role::Reference)
    }
}

/// What an expression may do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Pure,
    Effects,
    Ghost,
}

struct Writer<'g, 'd> {
    out: &'g mut Generator<'d>,
    dice: &'d Dice,
    /// Most names have the first type, so that they may overlap, and the rest have the second.
    ranges: [Range; 2],
    has_global: bool,
    variables: Vec<Place>,
    results: Vec<Place>,
    callee: Option<routines::Signature>,
    /// Whether a proof can still compute every real variable from `i`.
    is_pinned: bool,
    in_loop: bool,
    nesting: usize,
}

impl Generator<'_> {
    pub(super) fn file_of_numbers(&mut self) {
        let dice = self.dice;
        let mut writer = Writer {
            out: self,
            dice,
            ranges: [dice.one_of(&RANGES[1..]), dice.one_of(&RANGES)],
            has_global: dice.percent(20),
            variables: Vec::new(),
            results: Vec::new(),
            callee: None,
            is_pinned: false,
            in_loop: false,
            nesting: 0,
        };
        writer.file();
    }
}

impl Writer<'_, '_> {
    fn range(&self) -> Range {
        self.ranges[usize::from(self.dice.percent(35))]
    }

    fn braces(&mut self, header: &str, write: impl FnOnce(&mut Self)) {
        let visible = self.variables.len();
        self.out.line(format!("{header} {{").trim_start());
        self.out.depth += 1;
        self.nesting += 1;
        write(self);
        self.nesting -= 1;
        self.out.depth -= 1;
        self.out.line("}");
        self.variables.truncate(visible);
    }

    /// Marks a construct that no spelling of its own gives away, so that the test can count it.
    fn note(&mut self, construct: &str) {
        self.out.line(format!("// {construct}"));
    }

    /// Every local's name is `v` and a number.
    fn local(&mut self, ty: Type, role: Role) -> Place {
        Place::new(self.out.fresh("v"), ty, role)
    }
}

fn join(texts: impl IntoIterator<Item = String>) -> String {
    texts.into_iter().collect::<Vec<_>>().join(", ")
}

fn names(places: &[Place]) -> String {
    join(places.iter().map(|place| place.text.clone()))
}
