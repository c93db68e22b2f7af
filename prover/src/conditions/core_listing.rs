//! Lays out a body in the core language.

use vcgen_kernel::{Command, Core, Setting, writes};
use vcgen_logic::{Notation, Term};

use super::listing::line;

pub(super) fn core(setting: &Setting, core: &Core) -> String {
    let mut notation = Notation::new(&core.terms, &[]);
    for (input, value) in core.activations.iter().flat_map(|own| &own.inputs) {
        let source = &setting.program[*input];
        if !source.role.is_constant() && core.terms.name(value.term) == source.name {
            notation.call(value.term, format!("old({})", source.name));
        }
    }
    let mut listing = Listing { setting, core, notation, lines: Vec::new(), depth: 0 };
    listing.commands(&core.commands);
    listing.lines.join("\n")
}

struct Listing<'a> {
    setting: &'a Setting<'a>,
    core: &'a Core,
    notation: Notation<'a>,
    lines: Vec<String>,
    depth: usize,
}

impl Listing<'_> {
    /// Each `{}` in the pattern stands for the next term.
    fn line(&mut self, pattern: &str, terms: &[Term]) {
        let mut text = "  ".repeat(self.depth);
        for (at, words) in pattern.split("{}").enumerate() {
            text += words;
            text.extend(terms.get(at).map(|&term| self.notation.show(term)));
        }
        self.lines.push(text);
    }

    fn block(&mut self, opening: &str, terms: &[Term], inner: impl FnOnce(&mut Self)) {
        self.line(&format!("{opening} {{"), terms);
        self.depth += 1;
        inner(self);
        self.depth -= 1;
        self.line("}", &[]);
    }

    fn aliases(&mut self, variable: Term) {
        for &(alias, update) in &self.core.variables[&variable].aliases {
            self.line("{} := {}  // its alias", &[alias, update]);
        }
    }

    fn commands(&mut self, commands: &[Command]) {
        commands.iter().for_each(|command| self.command(command));
    }

    fn command(&mut self, command: &Command) {
        match *command {
            Command::Assume(fact) => self.line("assume {}", &[fact]),
            Command::Check(ref check) if check.goal == Term::TRUE => {}
            Command::Check(ref check) => {
                let (kind, line) = (check.claim.kind().name(), line(self.setting, check.span));
                let kind = kind.trim_end_matches("-entry");
                self.line(&format!("check {{}}  // {kind}, line {line}"), &[check.goal]);
            }
            Command::Declare(variable, value) => {
                let word =
                    if self.core.variables.contains_key(&variable) { "var" } else { "const" };
                match value {
                    Some(value) => self.line(&format!("{word} {{}} = {{}}"), &[variable, value]),
                    None => self.line(&format!("{word} {{}}"), &[variable]),
                }
            }
            Command::Assign(variable, value) => {
                self.line("{} := {}", &[variable, value]);
                self.aliases(variable);
            }
            Command::Havoc(variable) => {
                self.line("havoc {}", &[variable]);
                self.aliases(variable);
            }
            Command::If(test, ref then, ref otherwise) => {
                self.block("if {}", &[test], |this| this.commands(then));
                if !otherwise.is_empty() {
                    self.lines.pop();
                    self.block("} else", &[], |this| this.commands(otherwise));
                }
            }
            Command::Block(label, ref inner) => {
                let mut is_exited = false;
                command
                    .walk(&mut |own| is_exited |= matches!(own, Command::Exit(to) if *to == label));
                match is_exited {
                    true => {
                        self.block(&format!("block L{}", label.0), &[], |this| this.commands(inner))
                    }
                    false => self.commands(inner),
                }
            }
            Command::Exit(label) => self.line(&format!("exit L{}", label.0), &[]),
            Command::Stop => self.line("stop", &[]),
            Command::Aside(ref inner) => self.block("aside", &[], |this| this.commands(inner)),
            Command::Mark(_, ref inner) => self.commands(inner),
            Command::Loop(ref looped) => {
                self.block(&format!("loop L{}", looped.exit.0), &[], |this| {
                    let written = Vec::from_iter(writes(looped));
                    let list = if written.is_empty() {
                        "nothing".to_owned()
                    } else {
                        vec!["{}"; written.len()].join(", ")
                    };
                    this.line(&format!("// writes {list}"), &written);
                    looped.given.iter().for_each(|&fact| this.line("given {}", &[fact]));
                    for invariant in &looped.invariants {
                        this.block("invariant", &[], |this| this.commands(&invariant.checks));
                    }
                    this.commands(&looped.guard);
                    this.line(&format!("exit L{} unless {{}}", looped.exit.0), &[looped.condition]);
                    this.commands(&looped.body);
                    this.commands(&looped.descent);
                })
            }
        }
    }
}
