//! The file, its procedures, and the calls between them.

use super::{Context, INT, NAT, Place, Role, Type, Writer, join, names};
use crate::random::draft::{PROBE, procedure_name};
use crate::random::generate::LENGTH;

#[derive(Clone)]
pub(super) struct Signature {
    /// Those after `PROBE` and a subscript `i`.
    parameters: Vec<Place>,
    results: Vec<Place>,
}

fn declarations(places: &[Place]) -> String {
    join(places.iter().map(|Place { text, ty, role }| {
        let brackets = if matches!(ty, Type::Array(_)) { "[]" } else { "" };
        let ghost = if *role == Role::Ghost { "ghost " } else { "" };
        let mode = if *role == Role::Reference { "&" } else { "" };
        format!("{ghost}{text}{brackets}: {mode}{}", ty.text())
    }))
}

/// Whether the text names a local, whose name is `v` and a number.
fn names_local(text: &str) -> bool {
    text.split('v').skip(1).any(|rest| rest.starts_with(char::is_numeric))
}

impl Writer<'_, '_> {
    pub(super) fn file(&mut self) {
        if self.has_global {
            self.out.line(format!("var g: {};", self.ranges[0].name));
        }
        if self.dice.percent(30) {
            let signature = self.procedure(0, |this| {
                if this.dice.percent(60) {
                    this.simultaneous_assignment();
                }
            });
            self.callee = Some(signature);
        }
        self.procedure(1, |this| {
            this.statement();
            match this.callee.clone() {
                Some(callee) => this.watched(|this| this.call(&callee)),
                None => (0..3).for_each(|_| this.statement()),
            }
            this.assertion();
        });
        self.helpers();
    }

    fn signature(&self) -> Signature {
        let [first, second] = self.ranges;
        let candidates = [
            ("a", Type::Array(first), 40),
            ("x", Type::Integer(first), 100),
            ("y", Type::Integer(first), 55),
            ("z", Type::Integer(second), 50),
            ("c", Type::Record(first, second), 30),
            ("f", Type::Real, 30),
        ];
        let role = || if self.dice.percent(85) { Role::Reference } else { Role::Value };
        let chosen = candidates.into_iter().filter(|&(_, _, chance)| self.dice.percent(chance));
        let mut parameters: Vec<_> =
            chosen.map(|(name, ty, _)| Place::new(name, ty, role())).collect();
        // A false claim is refuted under each combination, so few names may overlap.
        let may_overlap = |own: &&mut Place| {
            own.role == Role::Reference
                && [Type::Array(first), Type::Integer(first)].contains(&own.ty)
        };
        for parameter in
            parameters.iter_mut().filter(may_overlap).skip(2 - usize::from(self.has_global))
        {
            parameter.role = Role::Value;
        }
        if self.dice.percent(30) {
            parameters.push(Place::new("e", Type::Integer(NAT), Role::Ghost));
        }
        let result = |name, role| Place::new(name, Type::Integer(self.range()), role);
        let results = match self.dice.below(10) {
            0 | 1 => Vec::new(),
            2 | 3 => vec![result("q", Role::Value)],
            4 | 5 => vec![Place::new("all", Type::Array(self.range()), Role::Constant)],
            6 | 7 => vec![result("q", Role::Value), result("s", Role::Ghost)],
            _ => vec![result("q", Role::Value), result("s", Role::Value)],
        };
        Signature { parameters, results }
    }

    fn procedure(&mut self, position: usize, write: impl FnOnce(&mut Self)) -> Signature {
        let signature = self.signature();
        let Signature { parameters, results } = &signature;
        (self.variables, self.results) = (parameters.clone(), results.clone());
        (self.out.scope.procedure, self.is_pinned) = (Some(position), self.dice.percent(60));
        let (name, rest) = (procedure_name(position), declarations(parameters));
        self.out.line(format!("proc {name}({PROBE}: in int, i: in int, {rest})"));
        if self.has_global {
            self.out.line("  imports (g)");
            self.variables.push(Place::new("g", Type::Integer(self.ranges[0]), Role::Reference));
        }
        if !results.is_empty() {
            self.out.line(format!("  returns ({})", declarations(results)));
        }
        let has_array = parameters[0].text == "a";
        let length = if has_array { &format!(" && len(a) >= {LENGTH}") } else { "" };
        self.out.line(format!("  requires 1 <= i <= {LENGTH}{length}"));
        let postconditions_at = self.out.draft.lines.len();
        self.out.outcomes.clear();
        self.braces("", |this| {
            if this.is_pinned {
                this.pin();
            }
            write(this);
            if this.dice.percent(80) {
                this.leave();
            }
        });
        self.out.line("| otherwise same");
        let body = self.out.draft.lines.split_off(postconditions_at);
        self.postconditions();
        self.out.draft.lines.extend(body);
        signature
    }

    /// Computes each writable input from `i`, so that `i` and the aliases decide the whole run.
    fn pin(&mut self) {
        let mut targets = Vec::new();
        for Place { text, ty, .. } in self.variables.iter().filter(|own| own.is_writable()) {
            match *ty {
                Type::Integer(range) => targets.push((text.clone(), Some(range))),
                Type::Real => targets.push((text.clone(), None)),
                Type::Record(low, high) => targets.extend([
                    (format!("{text}.lo"), Some(low)),
                    (format!("{text}.hi"), Some(high)),
                ]),
                Type::Array(range) => {
                    targets.extend((1..=LENGTH).map(|at| (format!("{text}[{at}]"), Some(range))));
                }
            }
        }
        for (target, range) in targets {
            let integer = format!("({} * i - {})", self.dice.between(-5, 40), self.number());
            let value = match range {
                Some(range) => self.fitted(range, &integer),
                None => format!("real{integer} / 4.0"),
            };
            self.out.line(format!("{target} := {value};"));
        }
    }

    fn postconditions(&mut self) {
        self.out.depth += 1;
        let mut outcomes = std::mem::take(&mut self.out.outcomes);
        outcomes.retain(|(outcome, _)| !names_local(outcome));
        for (outcome, subtlety) in outcomes.into_iter().rev().take(4) {
            self.out.subtle_guess("ensures", outcome, subtlety);
        }
        for result in self.results.clone() {
            if let Type::Array(range) = result.ty {
                self.out.subtle_guess("ensures", format!("len(all) >= {LENGTH}"), 3);
                let bound = self.bound(&Place::new("all[k]", Type::Integer(range), result.role));
                self.out.guess("ensures", format!("(forall k in 1..len(all) :: {bound})"));
            } else {
                self.claim_about("ensures", &result);
            }
        }
        let target = self.target(Context::Pure);
        self.out.subtle_guess("ensures", format!("{0} == old({0})", target.text), 2);
        self.out.depth -= 1;
    }

    pub(super) fn leave(&mut self) {
        let mut values = Vec::new();
        for result in self.results.clone() {
            if let Type::Array(range) = result.ty {
                let array = self.variable(|own| matches!(own.ty, Type::Array(_))).cloned();
                let array =
                    array.map_or_else(|| self.array_of(Type::Integer(range)), |own| own.text);
                self.out.outcomes.push((format!("all == old({array})"), 2));
                values.push(array);
            } else if result.role != Role::Ghost && self.dice.percent(15) {
                values.push(self.value(result.ty, Context::Effects));
            } else {
                let context =
                    if result.role == Role::Ghost { Context::Ghost } else { Context::Pure };
                let value = self.value(result.ty, context);
                self.out.outcomes.push((format!("{} == old({value})", result.text), 2));
                values.push(value);
            }
        }
        if !values.is_empty() {
            self.note(if self.in_loop { "results from a loop" } else { "results from a body" });
        }
        self.out.line(format!("{};", format!("return {}", join(values)).trim_end()));
    }

    /// Declares an array with no range, whose elements are meant for the type.
    fn array_of(&mut self, ty: Type) -> String {
        let elements = join((0..LENGTH).map(|_| self.value(ty, Context::Pure)));
        let name = self.local(Type::Array(INT), Role::Value).text;
        self.out.line(format!("array[{LENGTH}] {name}: int = [{elements}];"));
        name
    }

    fn call(&mut self, callee: &Signature) {
        self.is_pinned = false;
        let arguments = join(callee.parameters.iter().map(|own| match (own.role, own.ty) {
            (Role::Reference, ty) => self.reference(ty),
            (_, Type::Array(range)) => self.array_of(Type::Integer(range)),
            (Role::Ghost, ty) => self.value(ty, Context::Ghost),
            (_, ty) => self.value(ty, Context::Pure),
        }));
        let call = format!("{}(0, i, {arguments})", procedure_name(0));
        match callee.results.as_slice() {
            [] => self.out.line(format!("{call};")),
            [Place { ty: ty @ Type::Array(_), .. }] => {
                let array = self.local(*ty, Role::Constant);
                self.out.line(format!("const {} = {call};", array.text));
                self.out.guess("assert", format!("len({}) == 0", array.text));
                self.braces(&format!("if len({}) >= {LENGTH}", array.text), |this| {
                    this.claim_about("assert", &this.part(&array, Context::Pure));
                });
            }
            results => self.take_results(results, &call),
        }
    }

    fn take_results(&mut self, results: &[Place], call: &str) {
        let is_real = results.iter().all(|result| result.role != Role::Ghost);
        let targets: Vec<_> = results.iter().map(|_| self.target(Context::Pure)).collect();
        if is_real && targets.iter().all(|own| own.ty != Type::Real) && self.dice.percent(60) {
            self.out.line(format!("{} := {call};", names(&targets)));
            return self.claim_about("assert", &targets[0]);
        }
        let locals: Vec<_> =
            results.iter().map(|own| self.local(own.ty.without_ranges(), own.role)).collect();
        self.out.line(format!("var {} = {call};", names(&locals)));
        locals.iter().for_each(|local| self.claim_about("assert", local));
        self.variables.extend(locals);
    }

    /// Those that the procedures name.
    fn helpers(&mut self) {
        let [first, second] = self.ranges;
        let (own, other) = (first.name, second.name);
        let (next, stored) = (self.fitted(first, "(was + 1)"), self.fitted(first, "w"));
        // A function that fails its proof must not lend its result's range to its callers.
        let clipped = if self.dice.percent(30) { "w" } else { &stored };
        let helpers = [
            (
                "tick(",
                format!(
                    "proc tick(x: &{own}) returns (r: range(1, {LENGTH})) \
                     ensures let was = old(x) in x == {next} && r == 1 + was % {LENGTH} \
                     {{ const was = x; x := {next}; return 1 + was % {LENGTH} }}"
                ),
            ),
            (
                "= put;",
                format!(
                    "proc put(w: {other}, x: &{own}) ensures x == {stored} {{ x := {stored} }}"
                ),
            ),
            ("clip(", format!("fun clip(w: int): {own} {{ {clipped} }}")),
            ("inspect(", format!("proc inspect(b[]: {own}) {{ print b }}")),
            ("send(", format!("proc send(x: &{own}, ghost w: {other}) requires x != w;")),
            ("fetch(", format!("fun fetch(w: {other}): {own};")),
        ];
        for (sign, helper) in helpers {
            if self.out.mentions(sign) {
                self.out.line(helper);
            }
        }
    }
}
