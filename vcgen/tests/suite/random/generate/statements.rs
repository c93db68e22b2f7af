//! Statements.

use super::{Access, Context, Generator, LENGTH, Name, Type};

const DEEPEST: usize = 3;

impl Generator<'_> {
    pub(super) fn statements(&mut self, most: i64) {
        // Fewer where they are nested.
        for _ in 0..self
            .dice
            .between(1, most)
            .min(self.dice.between(1, 6 - 2 * self.scope.nesting.min(2) as i64))
        {
            self.statement();
            if self.dice.percent(35) {
                self.guess_some("assert", 1);
            }
        }
    }

    fn statement(&mut self) {
        let (may_nest, is_real) = (self.scope.nesting < DEEPEST, !self.scope.in_ghost);
        let may_loop = may_nest && self.is_full();
        let may_act = is_real && self.is_full();
        match self.dice.below(63) {
            0..4 => self.declaration(),
            4..9 if may_nest => self.conditional(),
            9..12 if may_loop => self.watched(Self::while_loop),
            12..15 if may_loop => self.watched(Self::for_loop),
            15..23 | 34..38 if is_real && self.may_call() => self.watched(Self::procedure_call),
            23 if may_nest => self.braces("", |this| {
                this.declaration();
                this.statements(2);
            }),
            24 if may_nest && is_real => self.ghost_code(),
            25 | 26 => self.lemma_call(),
            27 => self.watched(Self::havoc),
            28 if is_real => self.rarity(),
            38 | 39 if may_loop => self.write_before_jump(),
            40..43 if may_nest => self.switch(),
            43..46 if may_act => self.effect_in_expression(),
            46 if may_act => self.effect_in_subscript(),
            47 | 48 if may_act => self.effect_in_guard(),
            49 | 50 if may_act && may_nest => self.braces("", Self::nested_routine),
            51..54 if may_act && may_nest => self.procedure_value(),
            54..58 if may_act && may_nest => self.rearrangement(),
            58..63 if may_act && may_nest => self.comparison_of_arrays(),
            29..34 => self.watched(Self::assignment),
            _ => self.assignment(),
        }
    }

    fn assignment(&mut self) {
        let context = self.statement_context();
        let Some(name) = self.dice.pick(self.writable()) else { return self.line("skip;") };
        let (place, ty) = self.any_place(name, context);
        let element = self.dice.pick(&self.scope.aliased_elements);
        let element =
            element.filter(|_| ty == Type::Int && !name.is_ghost && self.dice.percent(50));
        let place = element.cloned().unwrap_or(place);
        let value = match self.dice.below(4) {
            0 if ty == Type::Int => format!("{place} + {}", self.dice.between(1, 2)),
            _ => self.scalar(ty, context, 1),
        };
        self.line(format!("{place} := {value};"));
        self.scope.facts.push(format!("{place} == ({value})"));
        self.outcomes.push((format!("{place} == old({value})"), 1));
    }

    fn declaration(&mut self) {
        let context = self.statement_context();
        let (is_constant, is_ghost) = (self.dice.percent(20), self.scope.in_ghost);
        let ty = self.dice.one_of(&[Type::Int, Type::Int, Type::Int, Type::Bool, Type::Array(1)]);
        let data = self.dice.one_of(&[Type::String, Type::Pair]);
        let ty = if self.is_full() && self.dice.percent(25) { data } else { ty };
        let outer = &self.scope.names[..self.scope.block_start];
        let may_shadow = |it: &&Name| it.ty == ty && it.may_change();
        let shadowed = self.dice.pick(outer.iter().filter(may_shadow)).map(|it| it.text.clone());
        let text = shadowed.filter(|_| self.dice.percent(60)).unwrap_or_else(|| self.fresh("u"));
        let keyword = if is_constant { "const" } else { "var" };
        let mut access = if is_constant { Access::ReadOnly } else { Access::Writable };
        if ty != Type::Array(1) {
            let value = self.scalar(ty, context, 1);
            self.line(format!("{keyword} {text} = {value};"));
            self.scope.facts.push(format!("{text} == {value}"));
        } else if let Some(array) = self.array(context).filter(|_| self.dice.percent(50)) {
            self.line(format!("{keyword} {text} = {array};"));
        } else {
            let size =
                if self.dice.percent(5) { self.integer(context, 0) } else { LENGTH.to_string() };
            let elements: Vec<_> = (0..LENGTH).map(|_| self.integer(context, 0)).collect();
            let literal = format!(" = [{}]", elements.join(", "));
            let literal = if self.dice.percent(60) { &literal } else { "" };
            let size = if size.parse::<i64>().is_ok() { LENGTH.to_string() } else { size };
            self.line(format!("array[{size}] {text}: int{literal};"));
            access = Access::Writable;
        }
        self.declare(Name { text, ty, access, is_ghost });
    }

    fn conditional(&mut self) {
        let condition = self.condition(self.statement_context(), 1);
        self.scope.facts.push(condition.clone());
        let jumps = self.dice.percent(if self.scope.in_loop { 60 } else { 25 });
        self.braces(&format!("if {condition}"), |this| {
            this.statements(2);
            if jumps {
                this.jump();
            }
        });
        self.scope.facts.push(format!("(!{condition})"));
        if self.dice.percent(40) {
            self.braces("else", |this| this.statements(2));
        }
    }

    /// Cases may repeat a value, and a jump in one belongs to the loop around it.
    fn switch(&mut self) {
        let context = self.statement_context();
        let has_string = self.place(Type::String, context).is_some();
        let ty = if has_string && self.dice.percent(50) { Type::String } else { Type::Int };
        let subject = self.scalar(ty, context, 0);
        self.braces(&format!("switch {subject}"), |this| {
            for _ in 0..this.dice.between(1, 2) {
                let values: Vec<_> =
                    (0..this.dice.between(1, 2)).map(|_| this.scalar(ty, context, 0)).collect();
                this.scope.facts.push(format!("{subject} == {}", values[0]));
                this.braces(&format!("case {}", values.join(", ")), |this| {
                    this.guess_some("assert", 1);
                    this.statements(1);
                    if this.dice.percent(25) {
                        this.jump();
                    }
                });
                this.scope.facts.push(format!("{subject} != {}", values[0]));
            }
            if this.dice.percent(50) {
                this.braces("default", |this| this.statements(1));
            }
        });
    }

    pub(super) fn jump(&mut self) {
        let may_return = self.scope.procedure.is_some() && !self.scope.in_ghost;
        match self.dice.below(5) {
            0 | 1 if self.scope.in_loop => self.line("break;"),
            2 | 3 if self.scope.in_loop => self.line("continue;"),
            _ if may_return => self.line("return;"),
            _ => {}
        }
    }

    fn while_loop(&mut self) {
        let context = self.statement_context();
        let counter = self.fresh("c");
        let start = self.subscript(context);
        self.line(format!("var {counter} = {start};"));
        let is_ghost = self.scope.in_ghost;
        self.declare(Name { is_ghost, ..Name::new(&counter, Type::Int, Access::ReadOnly) });
        let also = format!(" && {}", self.condition(context, 0));
        self.line(format!("while {counter} > 0{}", if self.dice.percent(25) { &also } else { "" }));
        self.indented(|this| {
            this.guess("invariant", format!("{counter} >= 0"));
            this.guess_some("invariant", 2);
            let variant = match this.dice.below(20) {
                0 => format!("{counter} - 2"),
                1 | 2 => format!("{}, {counter}", this.integer(context, 0)),
                _ => counter.clone(),
            };
            this.line(format!("variant {variant}"));
        });
        // A `continue` skips a step that comes last.
        let (step, is_last) = (format!("{counter} := {counter} - 1;"), self.dice.percent(15));
        self.braces("", |this| {
            if is_last {
                // In a block, so that nothing in it shadows the counter at the step.
                this.braces("", Self::loop_body);
                this.line(&step);
            } else {
                this.line(&step);
                this.loop_body();
            }
        });
        self.scope.facts.push(format!("{counter} <= 0"));
    }

    fn for_loop(&mut self) {
        let context = self.statement_context();
        let (low, high) = (self.subscript(context), self.subscript(context));
        let range = match self.dice.below(20) {
            0..3 => format!("{LENGTH}..{high} step -1"),
            3 | 4 => format!("1..{high} step 2"),
            5 => format!("{low}..{high} step {} - 2", self.subscript(context)),
            6..9 => format!("{low}..{high}"),
            _ => format!("1..{high}"),
        };
        let index = if self.dice.percent(30) { "i".to_owned() } else { self.fresh("j") };
        self.line(format!("for {index} in {range}"));
        self.scoped(|this| {
            let is_ghost = this.scope.in_ghost;
            let name = Name { is_ghost, ..Name::new(&index, Type::Int, Access::ReadOnly) };
            this.declare(name.clone());
            this.scope.facts.push(format!("{index} {} {high}", this.relation()));
            this.indented(|this| this.guess_some("invariant", 2));
            this.scoped(|this| {
                this.declare(Name { access: Access::Subscript, ..name });
                this.braces("", Self::loop_body);
            });
        });
    }

    fn loop_body(&mut self) {
        self.scope.in_loop = true;
        self.guess_some("assert", self.dice.between(0, 1));
        self.statements(2);
        if self.dice.percent(25) {
            let condition = self.condition(self.statement_context(), 0);
            self.braces(&format!("if {condition}"), Self::jump);
            self.assignment();
        }
    }

    fn ghost_code(&mut self) {
        let name = self.fresh("gh");
        self.line(format!("ghost var {name} = {};", self.integer(Context::Ghost, 1)));
        self.declare(Name { is_ghost: true, ..Name::new(&name, Type::Int, Access::Writable) });
        self.watched(|this| {
            this.braces(&format!("if {name} {} {}", this.relation(), this.number()), |this| {
                (this.scope.in_ghost, this.scope.in_loop) = (true, false);
                this.statements(2);
            });
        });
    }

    fn havoc(&mut self) {
        let name = self.dice.pick(self.writable());
        self.line(name.map_or("skip;".to_owned(), |it| format!("havoc {};", it.text)));
    }

    fn rarity(&mut self) {
        let condition = self.condition(Context::Code, 0);
        match self.dice.below(3) {
            0 => {
                self.line(format!("assume {condition};"));
                self.scope.facts.push(condition);
            }
            1 => {
                let also = self.condition(Context::Code, 0);
                self.line(format!("if {condition} && {also} {{ error \"reached\" }}"));
            }
            _ => self.line(format!("print {};", self.integer(Context::Code, 2))),
        }
    }
}
