//! Shapes that chance alone seldom makes, where a claim is false on one path only.

use super::{Generator, Type};

pub(super) const SUBTLETY: usize = 25;

impl Generator<'_> {
    pub(super) fn counter(&self) -> Option<String> {
        let name = self.dice.pick(self.writable().filter(|it| it.ty.holds(Type::Int)))?;
        Some(self.place_of(name, Type::Int, self.statement_context()))
    }

    /// A body whose contract tells a caller the two states apart.
    pub(super) fn increment(&mut self) {
        let Some(place) = self.counter() else { return };
        self.line(format!("{place} := {place} + 1;"));
        self.outcomes.push((format!("{place} == old({place}) + 1"), 2));
    }

    pub(super) fn write_before_jump(&mut self) {
        let Some(place) = self.counter() else { return };
        let context = self.statement_context();
        let unchanged = self.snapshot(&place);
        let index = self.fresh("j");
        self.line(format!("for {index} in 1..{}", self.subscript(context)));
        self.indented(|this| this.subtle_guess("invariant", unchanged.clone(), SUBTLETY));
        self.braces("", |this| {
            this.scope.in_loop = true;
            this.braces(&format!("if {}", this.condition(context, 0)), |this| {
                this.line(format!("{place} := {place} + {index};"));
                this.jump();
            });
        });
        self.subtle_guess("assert", unchanged, SUBTLETY);
    }

    /// A swap, or a shift that loses an element unless two subscripts are equal.
    pub(super) fn rearrangement(&mut self) {
        let array = self.dice.pick(self.writable().filter(|it| it.ty == Type::Array(1)));
        let Some(array) = array.map(|it| it.text.clone()) else { return self.procedure_value() };
        let (was, spare) = (self.fresh("was"), self.fresh("u"));
        let [one, other, third] =
            [(); 3].map(|()| format!("{array}[{}]", self.subscript(self.statement_context())));
        let last = if self.dice.percent(70) { &other } else { &third };
        self.line(format!("ghost const {was} = {array};"));
        self.line(format!("const {spare} = {one}; {one} := {other}; {last} := {spare};"));
        if self.dice.percent(30) {
            self.statements(1);
        }
        self.subtle_guess("assert", format!("permutation({array}, {was})"), SUBTLETY);
        self.outcomes.push((format!("permutation({array}, old({array}))"), 2));
    }

    /// The end of a procedure's body.
    pub(super) fn return_before_write(&mut self) {
        let Some(place) = self.counter() else { return };
        let (condition, value) = (self.condition(self.statement_context(), 0), self.number());
        self.line(format!("if {condition} {{ return }}"));
        self.line(format!("{place} := {value};"));
        self.outcomes.push((format!("{place} == {value}"), SUBTLETY));
    }
}
