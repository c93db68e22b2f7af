//! Nested procedures and functions, and procedure values.

use super::traps::SUBTLETY;
use super::{Access, Context, Generator, Name, Scope, Type};

impl Generator<'_> {
    pub(super) fn stored_procedures(&mut self) {
        if self.mentions("Action") {
            self.line("type Action = proc(in int, &int);");
            self.line("proc add(d: in int, c: &int) ensures c == old(c) + d { c := c + d }");
            self.line("proc invert(d: in int, c: &int) requires d != 0 { c := 6 / d }");
        }
    }

    /// Declares a constant with the value of something that may change afterwards.
    fn constant(&mut self) -> String {
        let name = self.fresh("k");
        self.line(format!("const {name} = {};", self.integer(Context::Code, 0)));
        name
    }

    /// Writes with only the enclosing constants and a parameter `d` in scope.
    fn nested(&mut self, constant: &str, write: impl FnOnce(&mut Self)) {
        let outcomes = std::mem::take(&mut self.outcomes);
        self.scoped(|this| {
            let mut names = this.scope.names.clone();
            names.retain(|it| !it.may_change());
            names.extend([constant, "d"].map(|it| Name::new(it, Type::Int, Access::ReadOnly)));
            let Scope { procedure, nesting, .. } = this.scope;
            this.scope = Scope { names, procedure, nesting, is_nested: true, ..Scope::default() };
            write(this);
        });
        self.outcomes = outcomes;
    }

    /// Declares an `Action`, and returns its name.
    fn nested_procedure(&mut self, constant: &str) -> String {
        let name = self.fresh("inner");
        self.line(format!("proc {name}(d: in int, c: &int)"));
        self.nested(constant, |this| {
            if this.dice.percent(40) {
                this.line(format!("  requires d {} {constant}", this.dice.one_of(&["!=", ">="])));
            }
            let addend = this.integer(Context::Code, 0);
            this.indented(|this| {
                this.subtle_guess("ensures", format!("c == old(c) + {constant} + {addend}"), 2);
                this.guess("ensures", this.condition(Context::Code, 0));
            });
            this.braces("", |this| {
                this.declare(Name::new("c", Type::Int, Access::Writable));
                this.line(format!("c := c + {constant} + {addend};"));
                if this.dice.percent(30) {
                    this.statements(1);
                }
            });
        });
        name
    }

    /// What holds at the declaration must not be known where it is not reached.
    pub(super) fn nested_routine(&mut self) {
        let constant = self.constant();
        let condition = format!("{constant} {} {}", self.relation(), self.number());
        self.braces(&format!("if {condition}"), |this| {
            let Some(place) = this.reference().filter(|_| this.dice.percent(50)) else {
                return this.nested_function(&constant, &condition);
            };
            let name = this.nested_procedure(&constant);
            this.watched(|this| {
                this.line(format!("{name}({}, {place});", this.integer(Context::Code, 0)));
            });
        });
        self.subtle_guess("assert", condition, 5);
    }

    fn nested_function(&mut self, constant: &str, known: &str) {
        let name = self.fresh("local");
        self.line(format!("fun {name}(d: int): int"));
        self.nested(constant, |this| {
            this.indented(|this| {
                this.subtle_guess("ensures", known.to_owned(), 2);
                this.subtle_guess("ensures", format!("result {} d", this.relation()), 2);
            });
            this.line(format!("{{ {constant} + {} }}", this.integer(Context::Code, 1)));
        });
        self.statements(1);
        let (argument, other) = (self.number(), self.integer(Context::Code, 0));
        let claim = format!("{name}({argument}) {} {other}", self.relation());
        self.subtle_guess("assert", claim, 5);
    }

    /// A place that a `&int` parameter can take.
    fn reference(&self) -> Option<String> {
        self.counter().filter(|it| !it.contains('.'))
    }

    /// Stores a procedure, may replace it, and calls what is there.
    pub(super) fn procedure_value(&mut self) {
        let Some(place) = self.reference() else { return };
        let holder = self.fresh("held");
        let element = || format!("{holder}[{} % 2 + 1]", self.subscript(Context::Code));
        let (declaration, written, read) = match self.dice.below(3) {
            0 => (format!("var {holder}: Action = add;"), holder.clone(), holder.clone()),
            1 => {
                let field = format!("{holder}.run");
                let ty = "record {run: Action, k: int}";
                (format!("var {holder}: {ty} = record {{run = add, k = 0}};"), field.clone(), field)
            }
            _ => (format!("array[2] {holder}: Action = [add, add];"), element(), element()),
        };
        self.line(declaration);
        let argument = self.dice.between(0, 1);
        let may_call = format!("pre({read}, {argument}, 0)");
        let (header, index) = if self.dice.percent(30) {
            let index = self.fresh("j");
            self.line(format!("for {index} in 1..{}", self.subscript(Context::Code)));
            self.indented(|this| this.subtle_guess("invariant", may_call.clone(), SUBTLETY));
            (String::new(), Some(index))
        } else {
            (format!("if {}", self.condition(Context::Code, 0)), None)
        };
        self.braces(&header, |this| {
            let value = if this.dice.percent(40) {
                "invert".to_owned()
            } else {
                let constant = index.unwrap_or_else(|| this.constant());
                this.nested_procedure(&constant)
            };
            this.line(format!("{written} := {value};"));
        });
        self.subtle_guess("assert", may_call, SUBTLETY);
        let after = self.dice.between(0, 2);
        self.subtle_guess("assert", format!("post({read}, {argument}, 0, {after})"), SUBTLETY);
        let callee = self.fresh("callee");
        self.line(format!("const {callee} = {read};"));
        let unchanged = self.snapshot(&place);
        self.line(format!("{callee}({argument}, {place});"));
        self.subtle_guess("assert", format!("{unchanged} + {argument}"), SUBTLETY);
    }
}
