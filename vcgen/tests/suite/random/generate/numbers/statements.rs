//! Statements.

use super::{Context, INT, Place, Role, Type, Writer, join, names};
use crate::random::generate::LENGTH;

const DEEPEST: usize = 3;

impl Writer<'_, '_> {
    pub(super) fn statement(&mut self) {
        let may_nest = self.nesting < DEEPEST;
        match self.dice.below(40) {
            0..5 => self.compound_assignment(),
            5..9 => self.declaration(),
            9..14 if may_nest => self.repetition(),
            14..16 if may_nest => self.conditional(),
            16..19 => self.havoc(),
            19..21 => self.watched(Self::call_through_value),
            21..24 => self.watched(Self::print),
            24..27 if may_nest => self.call_without_body(),
            27..31 => self.whole_copy(),
            _ => self.simultaneous_assignment(),
        }
        if self.dice.percent(50) {
            self.assertion();
        }
    }

    fn context(&self) -> Context {
        if self.dice.percent(40) { Context::Effects } else { Context::Pure }
    }

    /// Guesses that each target ends with its value, which another target may undo.
    pub(super) fn simultaneous_assignment(&mut self) {
        let (context, count) = (self.context(), self.dice.one_of(&[2, 2, 3]));
        let mut targets: Vec<_> = (0..count).map(|_| self.target(context)).collect();
        // The same spelling twice says less than two names that may overlap.
        if targets[0].text == targets[1].text {
            targets[1] = self.target(context);
        }
        let mut values: Vec<_> = targets.iter().map(|own| self.value(own.ty, context)).collect();
        if targets[0].ty == targets[1].ty && self.dice.percent(40) {
            (values[0], values[1]) = (targets[1].text.clone(), targets[0].text.clone());
        }
        for (ending, part) in [("]", "an element"), (".lo", "a field"), (".hi", "a field")] {
            if targets.iter().any(|target| target.text.ends_with(ending)) {
                self.note(&format!("{part} among several targets"));
            }
        }
        if context == Context::Effects && targets.iter().any(|target| target.text.contains("tick"))
        {
            self.note("an effect among several targets");
        }
        let assignment = format!("{} := {};", names(&targets), join(values.clone()));
        if context == Context::Effects {
            return self.watched(|this| this.out.line(assignment));
        }
        let before: Vec<_> = values.iter().map(|value| self.snapshot(value)).collect();
        self.out.line(assignment);
        for ((target, value), before) in targets.iter().zip(values).zip(before) {
            self.out.subtle_guess("assert", format!("{} == {before}", target.text), 4);
            self.out.outcomes.push((format!("{} == old({value})", target.text), 2));
        }
        self.claim_about("assert", &targets[0]);
    }

    fn compound_assignment(&mut self) {
        let context = self.context();
        let (target, operator) = (self.target(context), self.dice.one_of(&["+=", "-=", "*="]));
        let operand = match (target.ty, operator) {
            (Type::Real, "*=") => self.dice.one_of(&["0.5", "-2.0"]).to_owned(),
            (Type::Real, _) => self.real(context, 0),
            (_, "*=") => self.dice.one_of(&["0", "1", "2", "-1", "i"]).to_owned(),
            _ => format!("{} % 2", self.integer(context, 0)),
        };
        self.watched(|this| this.out.line(format!("{} {operator} {operand};", target.text)));
        if !target.text.contains("tick") {
            self.claim_about("assert", &target);
        }
    }

    fn declaration(&mut self) {
        let ty = if self.dice.percent(15) { Type::Real } else { Type::Integer(self.range()) };
        let context = self.context();
        let values = format!(" = {}", join([(); 2].map(|()| self.value(ty, context))));
        let (ty, rest) = match self.dice.below(3) {
            0 => (ty, format!(": {}", ty.text())),
            1 => (ty, format!(": {}{values}", ty.text())),
            _ => (ty.without_ranges(), values),
        };
        let locals = [(); 2].map(|()| self.local(ty, Role::Value));
        self.out.line(format!("var {}{rest};", names(&locals)));
        self.variables.extend(locals.clone());
        self.claim_about("assert", &locals[self.dice.below(2)]);
    }

    /// A copy has no ranges, so it may stray, and must then be checked on its way back.
    fn whole_copy(&mut self) {
        let is_compound = |own: &Place| matches!(own.ty, Type::Array(_) | Type::Record(..));
        let original = self.variable(|own| own.is_writable() && is_compound(own));
        let original = original.cloned().unwrap_or_else(|| self.target(Context::Pure));
        let copy = self.local(original.ty.without_ranges(), Role::Value);
        self.out.line(format!("var {} = {};", copy.text, original.text));
        let part = self.part(&copy, Context::Pure);
        let change =
            if part.ty == Type::Real { "+= 0.5" } else { self.dice.one_of(&["+= 1", "-= 1"]) };
        self.out.line(format!("{} {change};", part.text));
        self.claim_about("assert", &part);
        self.out.line(match original.ty {
            Type::Array(_) => format!("inspect({});", copy.text),
            _ => format!("{} := {};", original.text, copy.text),
        });
        self.variables.push(copy);
    }

    fn conditional(&mut self) {
        self.braces(&format!("if {}", self.condition(self.context())), |this| {
            this.statement();
            if this.dice.percent(50) {
                this.leave();
            }
        });
    }

    fn repetition(&mut self) {
        self.is_pinned = false;
        let watched = self.target(Context::Pure);
        let before = self.snapshot(&watched.text);
        let index = self.local(Type::Integer(INT), Role::Constant);
        let (name, is_while) = (index.text.clone(), self.dice.percent(30));
        if is_while {
            self.out.line(format!("var {name}: nat = i;"));
            let guard =
                if self.dice.percent(30) { &format!("{} > 0 && ", self.tick()) } else { "" };
            self.out.line(format!("while {guard}{name} > 0"));
        } else if self.dice.percent(50) {
            self.out.line(format!("for {name} in 1..{}", self.tick()));
        } else {
            self.out.line(format!("for {name} in 1..i"));
        }
        self.variables.push(index);
        self.out.depth += 1;
        let (text, other) = (&watched.text, self.target(Context::Pure));
        let relation = self.dice.one_of(&["==", "==", "<=", ">="]);
        self.out.subtle_guess("invariant", format!("entry({text}) == {before}"), 6);
        self.out.subtle_guess("invariant", format!("{0} {relation} entry({0})", other.text), 2);
        self.out.guess("invariant", self.bound(&other));
        if is_while {
            self.out.line(format!("variant {name}"));
        }
        self.out.depth -= 1;
        let was_in_loop = std::mem::replace(&mut self.in_loop, true);
        self.braces("", |this| {
            if is_while {
                this.out.line(format!("{name} -= 1;"));
            }
            this.statement();
            this.claim_about(
                "assert",
                &Place { text: format!("entry({text})"), ..watched.clone() },
            );
            if this.dice.percent(50) {
                this.braces(&format!("if {}", this.condition(Context::Pure)), Self::leave);
            }
        });
        self.in_loop = was_in_loop;
        self.variables.pop();
        self.out.subtle_guess("assert", format!("{text} == {before}"), 3);
        // The index is out of scope here.
        self.claim_about("assert", if other.text.contains(&name) { &watched } else { &other });
    }

    fn havoc(&mut self) {
        self.is_pinned = false;
        let variable = self.variable(Place::is_writable).expect("`x` is writable").clone();
        self.watched(|this| this.out.line(format!("havoc {};", variable.text)));
        self.out.subtle_guess("assert", self.bound(&self.part(&variable, Context::Pure)), 6);
    }

    fn print(&mut self) {
        let whole = self.variable(|own| own.role != Role::Ghost).expect("`x` is real").text.clone();
        self.out.line(format!("print \"at \", {whole}, {};", self.integer(Context::Effects, 1)));
    }

    /// A place of the very type, to pass by reference. It is declared here if there is none.
    pub(super) fn reference(&mut self, ty: Type) -> String {
        let holds =
            |own: &Place| matches!(own.ty, Type::Array(range) if Type::Integer(range) == ty);
        match self.variable(|own| own.is_writable() && (own.ty == ty || holds(own))) {
            Some(variable) if variable.ty == ty => variable.text.clone(),
            Some(array) => self.part(array, Context::Pure).text,
            None => self.declare_blank(ty),
        }
    }

    pub(super) fn declare_blank(&mut self, ty: Type) -> String {
        let local = self.local(ty, Role::Value);
        let keyword =
            if matches!(ty, Type::Array(_)) { &format!("array[{LENGTH}]") } else { "var" };
        self.out.line(format!("{keyword} {}: {};", local.text, ty.text()));
        self.variables.push(local.clone());
        local.text
    }

    fn call_through_value(&mut self) {
        let [first, second] = self.ranges;
        let (name, target) = (self.out.fresh("act"), self.reference(Type::Integer(first)));
        self.out.line(format!("const {name}: proc({}, &{}) = put;", second.name, first.name));
        let [given, before, after] = [(); 3].map(|()| self.integer(Context::Pure, 0));
        let contract = match self.dice.below(2) {
            0 => format!("pre({name}, {given}, {before})"),
            _ => format!("post({name}, {given}, {before}, {after})"),
        };
        for sign in ["", "!"] {
            self.out.subtle_guess("assert", format!("{sign}{contract}"), 3);
        }
        let value = self.value(Type::Integer(second), Context::Pure);
        self.out.line(format!("{name}({value}, {target});"));
    }

    /// Under a condition, since a run stops there.
    fn call_without_body(&mut self) {
        self.is_pinned = false;
        self.braces(&format!("if {}", self.condition(Context::Pure)), |this| {
            let target = this.reference(Type::Integer(this.ranges[0]));
            let value = this.value(Type::Integer(this.ranges[1]), Context::Pure);
            this.out.line(match this.dice.below(3) {
                0 => format!("send({target}, {value});"),
                1 => format!("send({target}, fetch({value}));"),
                _ => format!("{target} := fetch({value});"),
            });
        });
    }
}
