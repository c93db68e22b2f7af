//! Guesses. Most hold for some types, signs or orders of evaluation and not for others.

use super::{AROUND_ZERO, Context, I8, NAT, NEGATIVE, POSITIVE, Place, Type, U8, Writer};
use crate::random::generate::LENGTH;

/// `A` and `B` are integers, `K` is a count, and `F` and `G` are reals.
const LAWS: &[&str] = &[
    "(A & B) + (A | B) == A + B",
    "(A ^ B) == (A | B) - (A & B)",
    "(A ^ B) ^ B == A",
    "~(A & B) == ~A | ~B",
    "A & B <= A",
    "A & B >= 0",
    "A | B >= A",
    "A | B <= 0xff",
    "A ^ B >= 0",
    "A ^ B <= 127",
    "A ^ B <= A + B",
    "A & (A - 1) < A",
    "A & -A > 0",
    "A & 0xff == A",
    "A & 7 == A % 8",
    "~A < 0",
    "A << K >> K == A",
    "A >> K << K == A",
    "u8(A << K) >> K == A",
    "A << K >= A",
    "A << K <= 0xffff",
    "A >> K <= A",
    "A >> K >= 0",
    "A >> 8 == 0",
    "-A >> 1 == -(A >> 1)",
    "u8(A) == A",
    "i8(A) == A",
    "i8(u8(A)) == i8(A)",
    "u8(A + B) >= A",
    "i8(-A) == -A",
    "u32(A - B) <= A",
    "real(floor(F)) <= F",
    "real(floor(F)) == F",
    "floor(-F) == -floor(F)",
    "floor(F + G) == floor(F) + floor(G)",
    "floor(real(A) / 2.0) == A >> 1",
    "real(A / 2) == real(A) / 2.0",
    "(F < G ==> F + 1.0 <= G)",
];

impl Writer<'_, '_> {
    /// Says something of the place, which is an integer or a real.
    pub(super) fn claim_about(&mut self, keyword: &'static str, place: &Place) {
        if self.is_pinned && self.dice.percent(75) {
            let text = &place.text;
            let integer =
                if place.ty == Type::Real { &format!("floor({text} * 6.0)") } else { text };
            self.claim_both_ways(keyword, integer);
        } else {
            self.out.subtle_guess(keyword, self.bound(place), 3);
        }
    }

    /// Where `i` decides the integer, one of the two is false, and a wrong value may prove it.
    fn claim_both_ways(&mut self, keyword: &'static str, integer: &str) {
        let value = self.dice.between(1, LENGTH);
        // An equation would let a verifier evaluate the claim, and never translate it.
        let premise = match self.dice.below(3) {
            0 => format!("i == {value}"),
            _ => format!("{} < 2 * i < {}", 2 * value - 1, 2 * value + 1),
        };
        let test = self.dice.one_of(&["% 2 == 0", "% 3 == 1", "% 5 < 2", "% 7 < 3", "< 2"]);
        for sign in ["", "!"] {
            self.out.subtle_guess(keyword, format!("({premise} ==> {sign}({integer} {test}))"), 6);
        }
    }

    /// That it lies within its own range, a slightly smaller one, or another type's.
    pub(super) fn bound(&self, Place { text, ty, .. }: &Place) -> String {
        let Type::Integer(own) = *ty else { return format!("real(floor({text})) == {text}") };
        let range = if own.low.is_none() || self.dice.percent(25) { self.range() } else { own };
        let margin = self.dice.between(0, 1);
        match range.high.filter(|_| self.dice.percent(50)) {
            Some(high) => format!("{text} <= {}", high - margin),
            None => format!("{text} >= {}", range.low.unwrap_or(0) + margin),
        }
    }

    pub(super) fn any_part(&self) -> Place {
        self.part(self.variable(|_| true).expect("`x` is visible"), Context::Ghost)
    }

    pub(super) fn assertion(&mut self) {
        match self.dice.below(10) {
            0..2 => self.out.subtle_guess("assert", self.quantified(), 6),
            2..7 if self.is_pinned => {
                self.claim_both_ways("assert", &self.integer(Context::Pure, 1));
            }
            _ => self.out.subtle_guess("assert", self.law(), 6),
        }
    }

    fn law(&self) -> String {
        let integer = || self.integer(Context::Ghost, usize::from(self.dice.percent(20)));
        let real = || self.real(Context::Ghost, 1);
        let operands = [
            ('A', integer()),
            ('B', integer()),
            ('K', self.count(Context::Ghost)),
            ('F', real()),
            ('G', real()),
        ];
        let fill = |law: String, (letter, operand): &(char, String)| law.replace(*letter, operand);
        format!("({})", operands.iter().fold(self.dice.one_of(LAWS).to_owned(), fill))
    }

    fn quantified(&self) -> String {
        let range = self.dice.one_of(&[NAT, U8, I8, AROUND_ZERO, POSITIVE, NEGATIVE]);
        let body = match self.dice.below(3) {
            0 => {
                self.bound(&Place { text: "k".into(), ty: Type::Integer(range), ..self.any_part() })
            }
            _ => format!("k {} {}", self.out.relation(), self.integer(Context::Ghost, 0)),
        };
        let (binder, connective) = self.dice.one_of(&[("forall", "==>"), ("exists", "&&")]);
        // A run cannot try every `nat`.
        let limit = if range == NAT { &format!("-3 <= k && k <= 3 {connective} ") } else { "" };
        format!("({binder} k: {} :: {limit}{body})", range.name)
    }

    /// Records a value, and returns the name of the record.
    pub(super) fn snapshot(&mut self, value: &str) -> String {
        let name = self.out.fresh("was");
        self.out.line(format!("ghost const {name} = {value};"));
        name
    }

    /// Writes statements, and guesses what they did to two places.
    pub(super) fn watched(&mut self, write: impl FnOnce(&mut Self)) {
        let [spared, changed] = [(); 2].map(|()| self.target(Context::Pure));
        let before = self.snapshot(&spared.text);
        write(self);
        self.out.subtle_guess("assert", format!("{} == {before}", spared.text), 3);
        self.claim_about("assert", &changed);
    }
}
