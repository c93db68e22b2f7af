//! The file, and its procedures with their contracts and alternatives.

use std::cmp::Reverse;

use super::{Access, Context, Generator, LENGTH, Name, Scope, Type};
use crate::random::draft::{PROBE, procedure_name};

const GLOBALS: [(&str, Type); 3] = [("g", Type::Int), ("h", Type::Int), ("t", Type::Array(1))];

/// Each with its chance in percent. Arrays come first, as they do in a group.
const PARAMETERS: [(&str, Type, usize); 13] = [
    ("a", Type::Array(1), 45),
    ("b", Type::Array(1), 12),
    ("m", Type::Array(2), 6),
    ("x", Type::Int, 90),
    ("y", Type::Int, 65),
    ("z", Type::Int, 15),
    ("w", Type::Int, 8),
    ("p", Type::Bool, 15),
    ("q", Type::Bool, 10),
    ("s", Type::String, 15),
    ("ss", Type::String, 6),
    ("r", Type::Pair, 20),
    ("rr", Type::Pair, 10),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Value,
    Reference,
    ConstantReference,
    Out,
}

#[derive(Clone)]
pub(super) struct Parameter {
    pub(super) name: Name,
    pub(super) mode: Mode,
}

#[derive(Clone)]
pub(super) struct Signature {
    pub(super) name: String,
    /// Those after the three that every procedure has: `PROBE`, a count `n` and a subscript `i`.
    pub(super) parameters: Vec<Parameter>,
    pub(super) globals: Vec<Name>,
    /// Whether it requires that nothing overlaps.
    pub(super) is_disjoint: bool,
}

impl Signature {
    pub(super) fn imports(&self, global: &str) -> bool {
        self.globals.iter().any(|it| it.text == global)
    }

    fn references(&self) -> impl Iterator<Item = &Name> {
        self.parameters.iter().filter(|it| it.mode != Mode::Value).map(|it| &it.name)
    }

    fn shared(&self) -> impl Iterator<Item = &Name> {
        self.references().chain(&self.globals)
    }

    fn outputs(&self) -> impl Iterator<Item = &Name> {
        self.parameters.iter().filter(|it| it.mode == Mode::Out).map(|it| &it.name)
    }

    fn header(&self) -> String {
        let mut header = format!("proc {}({PROBE}: in int, n: in int, i: in int", self.name);
        for Parameter { name, mode } in &self.parameters {
            let mode = match mode {
                Mode::Value => "",
                Mode::Reference => "&",
                Mode::ConstantReference => "const &",
                Mode::Out => "out ",
            };
            let brackets = "[]".repeat(name.dimensions());
            header += &format!(", {}{brackets}: {mode}{}", name.text, name.scalar_type());
        }
        match list(&self.globals) {
            imports if imports.is_empty() => format!("{header})"),
            imports => format!("{header}) imports ({imports})"),
        }
    }
}

impl Name {
    fn scalar_type(&self) -> &'static str {
        match self.ty {
            Type::Int | Type::Array(_) => "int",
            Type::Bool => "bool",
            Type::String => "string",
            Type::Pair => "Pair",
        }
    }

    pub(super) fn dimensions(&self) -> usize {
        if let Type::Array(count) = self.ty { count } else { 0 }
    }

    pub(super) fn declaration(&self) -> String {
        let lengths = format!("[{LENGTH}]").repeat(self.dimensions());
        let keyword = if lengths.is_empty() { "var" } else { "array" };
        format!("{keyword}{lengths} {}: {};", self.text, self.scalar_type())
    }
}

fn list<'n>(names: impl IntoIterator<Item = &'n Name>) -> String {
    names.into_iter().map(|it| it.text.as_str()).collect::<Vec<_>>().join(", ")
}

impl Generator<'_> {
    pub(super) fn file(&mut self) {
        let globals = GLOBALS.map(|(text, ty)| Name::new(text, ty, Access::Writable));
        globals.iter().for_each(|global| self.line(global.declaration()));
        if self.is_full() && self.dice.percent(20) {
            self.function();
        }
        if self.is_full() && self.dice.percent(8) {
            self.lemma();
        }
        let count = if self.is_full() { self.dice.one_of(&[1, 2]) } else { 1 };
        // A false claim is reported under each combination, so these are what takes the time.
        let width = if self.dice.percent(4) { 5..=5 } else { 1..=self.dice.one_of(&[2, 3]) };
        let mut imported = Vec::new();
        for position in 0..count {
            let signature = loop {
                // A caller must import all that its callees do.
                let imports = globals
                    .iter()
                    .filter(|it| imported.contains(&it.text) || self.dice.percent(25));
                let signature = self.signature(position, imports.cloned().collect());
                // Names of many types have few combinations.
                let is_diluted = *width.start() > 1
                    && signature.shared().any(|it| matches!(it.ty, Type::String | Type::Pair));
                if width.contains(&signature.shared().count()) && !is_diluted {
                    break signature;
                }
            };
            imported = signature.globals.iter().map(|it| it.text.clone()).collect();
            self.procedures.push(signature);
        }
        (0..count).for_each(|position| self.procedure(position));
        if self.dice.percent(10) {
            self.scope = Scope { names: globals.into(), nesting: 1, ..Scope::default() };
            self.statements(2);
        }
        self.procedures_with_results();
        self.stored_procedures();
        self.whole_file_declarations();
    }

    fn signature(&self, position: usize, mut globals: Vec<Name>) -> Signature {
        let access = || if self.dice.percent(15) { Access::Unframed } else { Access::Writable };
        globals.iter_mut().for_each(|global| global.access = access());
        let mut parameters = Vec::new();
        let allowed = PARAMETERS.into_iter().filter(|it| self.is_full() || it.1 != Type::String);
        for (text, ty, _) in allowed.filter(|it| self.dice.percent(it.2)) {
            let (mode, access) = match self.dice.below(10) {
                0 => (Mode::Value, Access::Writable),
                1 => (Mode::ConstantReference, Access::ReadOnly),
                _ => (Mode::Reference, access()),
            };
            parameters.push(Parameter { name: Name::new(text, ty, access), mode });
        }
        if self.dice.percent(10) {
            let name = Name::new("o", Type::Int, Access::Writable);
            parameters.push(Parameter { name, mode: Mode::Out });
        }
        let name = procedure_name(position);
        Signature { name, parameters, globals, is_disjoint: self.dice.percent(12) }
    }

    fn procedure(&mut self, position: usize) {
        let signature = self.procedures[position].clone();
        let mut names = vec![
            Name::new("n", Type::Int, Access::ReadOnly),
            Name::new("i", Type::Int, Access::Subscript),
        ];
        // An `out` parameter has no value at entry, so only the guesses made for it name it.
        let inputs = signature.parameters.iter().filter(|it| it.mode != Mode::Out);
        names.extend(inputs.map(|it| &it.name).chain(&signature.globals).cloned());
        self.scope = Scope { names, procedure: Some(position), ..Scope::default() };
        self.line(signature.header());
        self.indented(|this| this.preconditions(&signature));
        self.scope.has_old = true;
        let postconditions_at = self.draft.lines.len();

        let groups = self.alternative_headers(&signature);
        let has_otherwise_block = !signature.is_disjoint && self.dice.percent(12);
        let is_framed = signature.shared().any(|it| it.access == Access::Unframed);
        if is_framed || has_otherwise_block || !groups.is_empty() {
            let frame = list(signature.shared().filter(|it| it.access == Access::Writable));
            self.line(format!("  modifies {}", if frame.is_empty() { "nothing" } else { &frame }));
        }
        if self.is_recursive {
            self.line("  variant n");
        }
        self.outcomes.clear();
        let is_last = position + 1 == self.procedures.len();
        self.body("", &signature, |this| match this.dice.below(10) {
            0..6 if !is_last => this.increment(),
            _ if !is_last => this.statements(1),
            0..6 if this.may_call() => {
                this.watched(Self::procedure_call);
                this.statements(1);
            }
            9 => {
                this.statements(1);
                this.return_before_write();
            }
            _ => this.statements(3),
        });
        groups.iter().for_each(|group| self.alternative(&signature, group));
        if has_otherwise_block {
            self.body("| otherwise", &signature, |this| this.statements(1));
        } else if !signature.is_disjoint && !self.slips() {
            self.line("| otherwise same");
        }

        let rest = self.draft.lines.split_off(postconditions_at);
        self.indented(|this| this.postconditions(&signature));
        self.draft.lines.extend(rest);
    }

    fn preconditions(&mut self, signature: &Signature) {
        if signature.is_disjoint && signature.shared().count() > 1 {
            self.line(format!("requires disjoint({})", list(signature.shared())));
        }
        let mut bounds = format!("requires n >= 0 && 1 <= i <= {LENGTH}");
        for name in &self.scope.names {
            let is_short = name.dimensions() == 1 && self.dice.percent(9);
            let least = if is_short { self.dice.one_of(&[0, LENGTH - 1]) } else { LENGTH };
            for dimension in 1..=name.dimensions() {
                bounds += &format!(" && len({}, {dimension}) >= {least}", name.text);
            }
        }
        self.line(bounds);
        let extra = match self.dice.below(12) {
            0 | 1 => Some(self.condition(Context::Annotation, 0)),
            2 => {
                self.overlap().map(|it| format!("({it} ==> {})", self.condition(Context::Code, 0)))
            }
            _ => None,
        };
        if let Some(extra) = extra {
            self.line(format!("requires {extra}"));
            self.scope.facts.push(extra);
        }
    }

    fn postconditions(&mut self, signature: &Signature) {
        let is_local =
            |word: &str| word.starts_with(char::is_alphabetic) && word.ends_with(char::is_numeric);
        let mut outcomes = std::mem::take(&mut self.outcomes);
        outcomes.retain(|(it, _)| !it.split(|it: char| !it.is_alphanumeric()).any(is_local));
        outcomes.retain(|(it, _)| !it.contains(":1") && !it.contains(":2"));
        self.dice.shuffle(&mut outcomes);
        outcomes.sort_by_key(|&(_, subtlety)| Reverse(subtlety));
        for (outcome, subtlety) in outcomes.into_iter().take(2) {
            self.subtle_guess("ensures", outcome, subtlety);
        }
        self.guess_some("ensures", 2);
        for output in signature.outputs() {
            self.guess("ensures", format!("{} {} {}", output.text, self.relation(), self.number()));
        }
    }

    fn body(&mut self, header: &str, signature: &Signature, write: impl FnOnce(&mut Self)) {
        self.braces(header, |this| {
            for output in signature.outputs() {
                this.line(format!("{} := {};", output.text, this.number()));
            }
            write(this);
        });
    }

    /// For each alternative, the names that overlap its first.
    fn alternative_headers(&self, signature: &Signature) -> Vec<Vec<Name>> {
        let mut groups: Vec<Vec<Name>> = Vec::new();
        let references: Vec<_> = signature.references().filter(|it| it.text != "o").collect();
        for _ in 0..if signature.is_disjoint { 0 } else { self.dice.one_of(&[0, 1, 1, 2]) } {
            let names = || references.iter().copied().chain(&signature.globals);
            let array = self.dice.pick(names().filter(|it| it.dimensions() > 0));
            let Some(first) = array.filter(|_| self.dice.percent(75)).or(self.dice.pick(names()))
            else {
                break;
            };
            let takes_elements = first.dimensions() > 0 && self.dice.percent(80);
            let ty = if takes_elements { Type::Int } else { first.ty };
            let fits = |it: &&&Name| it.ty == ty && it.text != first.text && self.dice.percent(85);
            let group: Vec<_> = [first]
                .iter()
                .chain(references.iter().filter(fits))
                .map(|&it| it.clone())
                .collect();
            let is_same = |other: &Vec<Name>| {
                other.len() == group.len()
                    && other.iter().all(|it| group.iter().any(|own| own.text == it.text))
            };
            if group.len() > 1 && !groups.iter().any(is_same) {
                groups.push(group);
            }
        }
        groups
    }

    fn alternative(&mut self, signature: &Signature, group: &[Name]) {
        let (first, last) = (&group[0], &group[group.len() - 1]);
        let header = if first.ty != last.ty && self.dice.percent(75) {
            // A group for each name, so that they are different elements.
            let groups = group[1..].iter().map(|it| format!("{} alias {}", first.text, it.text));
            format!("| ({})", groups.collect::<Vec<_>>().join(", "))
        } else {
            format!("| ({})", list(group).replace(",", " alias"))
        };
        if self.dice.percent(25) {
            return self.line(format!("{header} same"));
        }
        self.scoped(|this| {
            let is_written = group.iter().any(|it| it.access == Access::Writable);
            if is_written && first.ty != last.ty {
                let subscript = |dimension| format!("[{}:{}:{dimension}]", first.text, last.text);
                let subscripts: String = (1..=first.dimensions()).map(subscript).collect();
                this.scope.aliased_elements.push(format!("{}{subscripts}", first.text));
            }
            for name in &mut this.scope.names {
                if group[1..].iter().any(|it| it.text == name.text) {
                    name.access = Access::Hidden;
                } else if name.text == first.text && is_written {
                    name.access = Access::Writable;
                }
            }
            this.body(&header, signature, |this| this.statements(1));
        });
    }
}
