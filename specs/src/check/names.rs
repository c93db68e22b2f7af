//! Declaring names, and finding what they mean.

use super::checker::Checker;
use super::errors::{declared_twice, noun, with_any_help};
use super::meaning::{Meaning, Predeclared, Usage};
use super::top_level::DeclarationId;
use crate::Diagnostic;
use crate::program::{Role, Type, VarId, Variable};
use crate::syntax::ast::Name;

impl<'a> Checker<'a> {
    pub(super) fn new_variable(
        &mut self,
        name: &Name,
        ty: Option<Type>,
        role: Role,
        is_ghost: bool,
    ) -> VarId {
        let id = VarId(self.program.variables.len() as u32);
        if ty.is_none() {
            self.untyped.insert(id);
            self.lost_code.get_or_insert(name.span);
        }
        let (span, owner, ty) = (name.span, self.context.routine, ty.unwrap_or(Type::Int));
        let name = name.text.clone();
        self.program.variables.push(Variable { name, span, ty, role, is_ghost, owner });
        id
    }

    /// Declares a `for` index, or a name bound in an expression.
    pub(super) fn bind(&mut self, name: &'a Name, ty: Option<Type>) -> VarId {
        let variable = self.new_variable(name, ty, Role::Constant, self.is_ghost_code());
        self.declare(name, Meaning::Variable(variable));
        variable
    }

    pub(super) fn type_of(&self, variable: VarId) -> Option<Type> {
        (!self.untyped.contains(&variable)).then(|| self.program[variable].ty.clone())
    }

    /// That of an expression which reads it.
    pub(super) fn plain_type_of(&self, variable: VarId) -> Option<Type> {
        self.type_of(variable).as_ref().map(Type::without_ranges)
    }

    pub(super) fn declare(&mut self, name: &'a Name, meaning: Meaning) {
        if self.scopes.is_top_level() {
            self.top_level.define(name, meaning);
        } else if let Some(earlier) = self.scopes.declare(name, meaning) {
            self.report(declared_twice(name, earlier));
        }
    }

    pub(super) fn resolve(&mut self, name: &Name, usage: Usage) -> Option<Meaning> {
        let (declaration, meaning) = if let Some((span, meaning)) = self.scopes.find(&name.text) {
            (span, meaning.clone())
        } else if let Some(found) = self.top_level.find(name, usage) {
            let span = self.top_level[found].name.span;
            (span, self.top_level_meaning(found, name).unwrap_or(Meaning::Unknown))
        } else if let Some(predeclared) = Predeclared::named(&name.text) {
            return Some(Meaning::Predeclared(predeclared));
        } else {
            self.report_unknown(name, usage);
            return None;
        };
        self.occurrences.push((name.span, declaration));
        Some(meaning).filter(|meaning| !matches!(meaning, Meaning::Unknown))
    }

    fn top_level_meaning(&mut self, found: DeclarationId, name: &Name) -> Option<Meaning> {
        let declaration = &self.top_level[found];
        let (text, span) = (&name.text, declaration.name.span);
        let error = match (&declaration.meaning, declaration.obstacle) {
            (Some(Meaning::Unknown), _) => return None,
            (_, Some(obstacle)) if !self.context.is_in_program => {
                let message = format!("the constant `{text}` is not visible in top-level routines");
                Diagnostic::error(name.span, message)
                    .with_label(span, format!("its value {obstacle}"))
                    .with_help("pass it as an argument, or make it a variable and import it")
            }
            (Some(meaning), _) => return Some(meaning.clone()),
            (None, obstacle) => {
                let note =
                    obstacle.map(|obstacle| format!(", and not earlier, as its value {obstacle}"));
                Diagnostic::error(name.span, format!("`{text}` is used before its declaration"))
                    .with_label(span, format!("declared here{}", note.unwrap_or_default()))
            }
        };
        self.fail(error)
    }

    fn report_unknown(&mut self, name: &Name, usage: Usage) {
        let text = name.text.as_str();
        if self.top_level.lacks_a_file || self.skipped_words.contains(text) {
            return;
        }
        let noun = match usage {
            Usage::Value => "name",
            Usage::Callee => "procedure or function",
            Usage::Type => "type",
        };
        let error = Diagnostic::error(name.span, format!("unknown {noun} `{text}`"));
        if let Some(elsewhere) = self.top_level.anywhere(text) {
            let help = "an included file sees only its own declarations and what it includes";
            return self.report(error.with_label(elsewhere, "declared here").with_help(help));
        }
        let declared = self.scopes.names().chain(self.top_level.names(name.span.file));
        let help = match usage {
            Usage::Type => {
                self.closest(text, declared.chain(["int", "bool", "string", "nat", "real"]))
            }
            Usage::Callee => self.closest(text, declared.chain(Predeclared::names())),
            Usage::Value => self.closest(text, declared.chain(["true", "false"])),
        };
        let help = help.or_else(|| habit(text, usage).map(String::from));
        self.report(with_any_help(error, help));
    }

    /// Reports that the name does not mean what is `wanted` here.
    pub(super) fn misused<T>(&mut self, name: &Name, meaning: &Meaning, wanted: &str) -> Option<T> {
        let error = self.misuse(name, meaning, wanted);
        self.fail(error)
    }

    pub(super) fn misuse(&self, name: &Name, meaning: &Meaning, wanted: &str) -> Diagnostic {
        let (noun, declaration) = match *meaning {
            Meaning::Variable(id) => {
                let is_constant = self.program[id].role.is_constant();
                (if is_constant { "a constant" } else { "a variable" }, Some(self.program[id].span))
            }
            Meaning::Routine(id) => (noun(self.program[id].kind), Some(self.program[id].name_span)),
            Meaning::Type(_) => ("a type", None),
            Meaning::Predeclared(Predeclared::Nat | Predeclared::Range) => ("a type", None),
            Meaning::Predeclared(_) => ("a predeclared function", None),
            Meaning::Unknown => ("unknown", None),
        };
        let error =
            Diagnostic::error(name.span, format!("`{}` is {noun}, not {wanted}", name.text));
        match declaration {
            Some(span) => error.with_label(span, "declared here"),
            None => error,
        }
    }
}

/// What to write for a name that other languages have.
fn habit(name: &str, usage: Usage) -> Option<&'static str> {
    Some(match (usage, name.to_lowercase().as_str()) {
        (Usage::Value, "result") => {
            "`result` stands only in a function's `ensures`; a procedure names its result with \
             `returns (r: int)`"
        }
        (Usage::Callee, "length" | "size") => "the length of an array or string is `len(a)`",
        (Usage::Type, "integer" | "long") => "the type of integers is `int`",
        (Usage::Type, "natural" | "unsigned" | "uint" | "usize" | "size_t") => {
            "the type of integers from 0 is `nat`, and words are `u8` to `u128`"
        }
        (Usage::Type, "byte" | "uint8_t" | "uint32_t" | "uint64_t" | "int32_t" | "int64_t") => {
            "words are `u8` to `u128`, and `i8` to `i128`"
        }
        (Usage::Type, "float" | "double" | "f32" | "f64") => {
            "the type of exact fractions is `real`"
        }
        (Usage::Type, "boolean") => "the type of truth values is `bool`",
        (Usage::Type, "str") => "the type of text is `string`",
        _ => return None,
    })
}
