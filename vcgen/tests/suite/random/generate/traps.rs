//! Shapes that chance alone seldom makes, where a claim is false on one path only.

use super::{Access, Context, Generator, LENGTH, Name, Type};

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

    /// Declares an array that is all zeros, or is one of two others.
    fn blank_or_chosen_array(&mut self) -> String {
        let [one, other] = [(); 2].map(|()| self.array(Context::Code).map(str::to_owned));
        let name;
        if let Some((one, other)) = one.as_ref().zip(other).filter(|(one, other)| *one != other) {
            name = self.fresh("chosen");
            let condition = self.condition(Context::Code, 0);
            self.line(format!("var {name} = if {condition} then {one} else {other};"));
        } else {
            name = self.fresh("blank");
            let length = one.map_or(LENGTH.to_string(), |array| format!("len({array})"));
            self.line(format!("array[{length}] {name}: int;"));
        }
        self.declare(Name::new(&name, Type::Array(1), Access::Writable));
        name
    }

    /// Guesses whether new arrays are permutations of others, and what follows if they are.
    pub(super) fn comparison_of_arrays(&mut self) {
        for _ in 0..self.dice.between(1, 2) {
            let older = self.array(Context::Code).map(str::to_owned);
            let new = self.blank_or_chosen_array();
            if self.dice.percent(30) {
                self.rearrangement();
            }
            let Some(older) = older else { continue };
            let same = format!("permutation({new}, {older})");
            let element = format!("{older}[{}]", self.subscript(Context::Code));
            let claim = match self.dice.below(4) {
                0 => same,
                1 => format!("!{same}"),
                2 => format!("({same} ==> {element} {} 0)", self.relation()),
                _ => format!("({same} ==> exists k in 1..len({new}) :: {new}[k] == {element})"),
            };
            self.subtle_guess("assert", claim, SUBTLETY);
        }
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
