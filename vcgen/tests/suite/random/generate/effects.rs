//! Expressions that write. The guesses are what each order of evaluation would give.

use super::traps::SUBTLETY;
use super::{Access, Context, Generator, LENGTH, Name, Type};

impl Generator<'_> {
    pub(super) fn procedures_with_results(&mut self) {
        if self.mentions("next(") {
            self.line("proc next(c: &int) returns (former: int)");
            self.line("  ensures c == old(c) + 1 && former == old(c)");
            self.line("{ c := c + 1; if c == 1 { return } former := c - 1 }");
        }
        if self.mentions("minus(") {
            self.line("proc minus(c: int, d: int) returns (rest: int)");
            self.line("  ensures rest == c - d");
            self.line("{ rest := rest + c - d }");
        }
    }

    /// Adds 1 to the place, and has the value that it had before.
    fn step(&self, place: &str) -> String {
        if place.contains('.') || self.dice.percent(40) {
            format!("(do {{ const former = {place}; {place} := former + 1; yield former }})")
        } else {
            format!("next({place})")
        }
    }

    pub(super) fn effect_in_expression(&mut self) {
        let Some(place) = self.counter() else { return };
        let (was, result) = (self.fresh("was"), self.fresh("u"));
        self.line(format!("ghost const {was} = {place};"));
        let (step, condition) = (self.step(&place), self.condition(Context::Code, 0));
        let operand = || if self.dice.percent(30) { self.step(&place) } else { place.clone() };
        let mut operands = [step.clone(), operand()];
        self.dice.shuffle(&mut operands);
        let [left, right] = operands;
        let value = match self.dice.below(9) {
            0 | 1 => format!("{left} - {right}"),
            2 => format!("minus({left}, {right})"),
            3 => format!("if {condition} then {step} - {place} else 0"),
            4 => {
                let connective = self.dice.one_of(&["&&", "||", "==>"]);
                format!("if {condition} {connective} {left} < {right} then 1 else 0")
            }
            5 => format!("if {} <= {left} <= {right} then 1 else 0", self.number()),
            6 => format!("do {{ switch {left} {{ case {right} {{ {place} := 0 }} }} yield 0 }}"),
            7 => format!("do {{ array[2] two: int = [{left}, {right}]; yield two[1] - two[2] }}"),
            _ => format!("{step} - {}", self.integer(Context::Code, 0)),
        };
        self.line(format!("var {result} = {value};"));
        self.declare(Name::new(&result, Type::Int, Access::Writable));
        self.subtle_guess("assert", format!("{result} == {}", self.dice.between(-1, 1)), SUBTLETY);
        let change = self.dice.between(0, 2);
        self.subtle_guess("assert", format!("{place} == {was} + {change}"), SUBTLETY);
    }

    /// The subscript and the value both write what the other reads.
    pub(super) fn effect_in_subscript(&mut self) {
        let Some(array) = self.dice.pick(self.writable().filter(|it| it.ty == Type::Array(1)))
        else {
            return self.effect_in_expression();
        };
        let (array, at) = (array.text.clone(), self.fresh("c"));
        self.line(format!("var {at} = {};", self.dice.between(1, 2)));
        let (step, element) = (self.step(&at), format!("{array}[{}]", self.dice.between(1, 2)));
        self.line(match self.dice.below(4) {
            0 => format!("{array}[{step}] := {at};"),
            1 => format!("{array}[{at}] := {step};"),
            2 => format!("{array}[{at}] := {};", self.step(&element)),
            _ => format!("{element} := {array}[{} % {LENGTH} + 1];", self.step(&element)),
        });
        let value = self.dice.between(1, LENGTH).to_string();
        let value = if self.dice.percent(50) { &element } else { &value };
        let claim = format!("{array}[{}] == {value}", self.dice.between(1, LENGTH));
        self.subtle_guess("assert", claim, SUBTLETY);
    }

    /// The guard runs once more than the body, and only it writes the place.
    pub(super) fn effect_in_guard(&mut self) {
        let Some(place) = self.counter() else { return };
        let unchanged = self.snapshot(&place);
        let (counter, limit) = (self.fresh("c"), self.dice.between(0, 2));
        self.line(format!("var {counter} = 0;"));
        let (count, step) = (self.step(&counter), self.step(&place));
        self.line(match self.dice.below(3) {
            0 => format!("while {count} < {limit} && {step} < 9"),
            1 => format!("while {step} < 9 && {count} < {limit}"),
            _ => format!("while do {{ print {step}; yield {count} < {limit} }}"),
        });
        let counted = format!("{unchanged} + {counter}");
        self.indented(|this| {
            this.guess("invariant", format!("0 <= {counter} <= {limit}"));
            this.subtle_guess("invariant", unchanged.clone(), SUBTLETY);
            this.subtle_guess("invariant", counted.clone(), 2);
            this.line(format!("variant {} - {counter}", limit - this.dice.one_of(&[0, 0, 1, 2])));
        });
        self.braces("", |this| {
            this.scope.in_loop = true;
            if this.dice.percent(40) {
                this.braces(&format!("if {}", this.condition(Context::Code, 0)), Self::jump);
            }
        });
        let at_end = format!("{counter} == {}", limit + self.dice.between(0, 1));
        for claim in [unchanged, counted, at_end] {
            self.subtle_guess("assert", claim, SUBTLETY);
        }
    }
}
