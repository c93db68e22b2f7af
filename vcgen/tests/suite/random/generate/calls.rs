//! Functions and lemmas, and calls of every kind.

use super::routines::{Mode, Parameter, Signature};
use super::{Access, Context, Generator, Name, Scope, Type};

/// A function or lemma of `(n: int, v: int)`, which requires `n >= 0`.
pub(super) struct Helper {
    name: String,
    /// Whether it reads the global `g`.
    reads_global: bool,
}

impl Generator<'_> {
    fn enter_helper(&mut self, name: &str) -> Helper {
        let reads_global = self.dice.percent(40);
        let names = ["n", "v"].into_iter().chain(reads_global.then_some("g"));
        let names = names.map(|it| Name::new(it, Type::Int, Access::ReadOnly)).collect();
        self.scope = Scope { names, ..Scope::default() };
        Helper { name: name.to_owned(), reads_global }
    }

    pub(super) fn function(&mut self) {
        let helper = self.enter_helper("f");
        self.line("fun f(n: int, v: int): int");
        self.line("  requires n >= 0");
        for _ in 0..2 {
            let bound = self.integer(Context::Code, 0);
            self.indented(|this| {
                this.guess("ensures", format!("result {} {bound}", this.relation()))
            });
        }
        let mut value = self.integer(Context::Code, 2);
        if self.dice.percent(35) {
            self.line("  variant n");
            let (next, addend) = (self.smaller(), self.integer(Context::Code, 0));
            value = format!("if n == 0 then {value} else f({next}, v) + {addend}");
        }
        self.line(format!("{{ {value} }}"));
        self.functions.push(helper);
    }

    pub(super) fn lemma(&mut self) {
        let mut helper = self.enter_helper("fact");
        helper.reads_global |= self.functions.iter().any(|it| it.reads_global);
        self.line("lemma fact(n: int, v: int)");
        self.indented(|this| {
            this.line("requires n >= 0");
            for _ in 0..3 {
                let subject = if this.functions.is_empty() { "n + v" } else { "f(n, v)" };
                let bound = this.integer(Context::Code, 0);
                this.guess("ensures", format!("{subject} {} {bound}", this.relation()));
            }
            this.line("variant n");
        });
        self.line(format!("{{ if n > 0 {{ fact({}, v) }} }}", self.smaller()));
        self.lemmas.push(helper);
    }

    /// The argument for `n` in a recursive call.
    fn smaller(&self) -> &'static str {
        if self.dice.percent(6) { self.dice.one_of(&["n", "n - 2"]) } else { "n - 1" }
    }

    fn helper_call(&self, helpers: &[Helper], context: Context) -> Option<String> {
        let sees_global = self.scope.procedure.is_some_and(|it| self.procedures[it].imports("g"))
            && !self.scope.is_nested;
        let helper = self.dice.pick(helpers.iter().filter(|it| sees_global || !it.reads_global))?;
        let count = if self.slips() { self.integer(context, 0) } else { self.subscript(context) };
        Some(format!("{}({count}, {})", helper.name, self.integer(context, 0)))
    }

    pub(super) fn function_call(&self, context: Context) -> Option<String> {
        self.helper_call(&self.functions, context)
    }

    pub(super) fn lemma_call(&mut self) {
        let call = self.helper_call(&self.lemmas, Context::Ghost);
        self.line(call.unwrap_or_else(|| "skip".to_owned()) + ";");
    }

    fn callees(&self) -> impl Iterator<Item = &Signature> {
        let caller = self.scope.procedure;
        let is_callable = move |&(position, callee): &(usize, &Signature)| {
            caller.is_none_or(|caller| {
                (self.is_recursive || position < caller)
                    && callee.globals.iter().all(|it| self.procedures[caller].imports(&it.text))
            })
        };
        self.procedures.iter().enumerate().filter(is_callable).map(|(_, callee)| callee)
    }

    pub(super) fn may_call(&self) -> bool {
        self.is_full() && !self.scope.is_nested && self.callees().next().is_some()
    }

    pub(super) fn procedure_call(&mut self) {
        let Some(callee) = self.dice.pick(self.callees()).cloned() else { return };
        let descends = self.is_recursive && self.scope.procedure.is_some();
        let count = if descends { self.smaller() } else { self.dice.one_of(&["0", "1", "2"]) };
        let mut arguments = vec!["0".to_owned(), count.to_owned(), self.subscript(Context::Code)];
        for parameter in &callee.parameters {
            let argument = self.argument(parameter, &callee, &arguments);
            arguments.push(argument);
        }
        let call = format!("call {}({});", callee.name, arguments.join(", "));
        self.line(if descends { format!("if n > 0 {{ {call} }}") } else { call });
    }

    fn argument(
        &mut self,
        parameter: &Parameter,
        callee: &Signature,
        earlier: &[String],
    ) -> String {
        let ty = parameter.name.ty;
        if parameter.mode == Mode::Value && ty == ty.scalar() {
            return self.scalar(ty, Context::Code, 1);
        }
        let avoids_overlap = callee.is_disjoint && self.dice.percent(85);
        let fits = |name: &&Name| {
            let is_taken = earlier.iter().any(|it| it.split('[').next() == Some(&name.text))
                || callee.imports(&name.text);
            (name.ty == ty || name.ty.scalar() == ty) && !(avoids_overlap && is_taken)
        };
        match self.dice.pick(self.writable().filter(fits)) {
            Some(name) if name.ty == ty => name.text.clone(),
            Some(name) => self.place_in(name, Context::Code),
            None => {
                let text = self.fresh("u");
                let name = Name::new(&text, ty, Access::Writable);
                self.line(name.declaration());
                self.declare(name);
                text
            }
        }
    }
}
