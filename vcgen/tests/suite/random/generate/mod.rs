//! Writes well-typed programs. Numbers stay small and subscripts mostly within bounds, so that runs
//! get far; each rule of the language is also broken now and then, where only a proof can tell.

mod calls;
mod closures;
mod data;
mod effects;
mod expressions;
mod guesses;
mod numbers;
mod quantifiers;
mod routines;
mod statements;
mod traps;

use super::dice::Dice;
use super::draft::{Draft, Fate, Guess, Line};

/// Most arrays are at least this long, in each dimension.
pub(super) const LENGTH: i64 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Profile {
    /// Linear, with no loop, call or quantifier, so that every obligation is decidable.
    Straight,
    Full,
    /// Predicates of nested quantifiers, and claims about their values.
    Quantifiers,
    /// Ranges, bits and reals, and statements that take several values.
    Numbers,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Int,
    Bool,
    String,
    /// A record that holds another.
    Pair,
    /// Of integers, with this many dimensions.
    Array(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Writable,
    ReadOnly,
    /// Read-only, and from 1 to `LENGTH`.
    Subscript,
    /// Writable, but left out of `modifies`.
    Unframed,
    /// By an alternative's header.
    Hidden,
}

/// A spelling always has the same type, so that text stays well-typed when a name is shadowed.
#[derive(Clone)]
struct Name {
    text: String,
    ty: Type,
    access: Access,
    is_ghost: bool,
}

impl Name {
    fn new(text: &str, ty: Type, access: Access) -> Self {
        Self { text: text.to_owned(), ty, access, is_ghost: false }
    }

    /// A read-only name counts, since it may be another name's location.
    fn may_change(&self) -> bool {
        self.access != Access::Subscript && self.text != "n"
    }
}

/// What an expression may read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Code,
    Ghost,
    Annotation,
}

/// What is visible at a point of the program.
#[derive(Clone, Default)]
struct Scope {
    names: Vec<Name>,
    /// Where the innermost block's names begin.
    block_start: usize,
    /// Conditions that held at some earlier point, and may still.
    facts: Vec<String>,
    /// Such as `a[a:x:1]`.
    aliased_elements: Vec<String>,
    procedure: Option<usize>,
    has_old: bool,
    in_loop: bool,
    in_ghost: bool,
    /// In a nested procedure or function, which imports nothing.
    is_nested: bool,
    nesting: usize,
}

struct Generator<'d> {
    dice: &'d Dice,
    profile: Profile,
    draft: Draft,
    depth: usize,
    scope: Scope,
    procedures: Vec<routines::Signature>,
    functions: Vec<calls::Helper>,
    lemmas: Vec<calls::Helper>,
    /// Whether a procedure may call itself and later ones.
    is_recursive: bool,
    /// Guesses at the current procedure's postcondition, each with its subtlety.
    outcomes: Vec<(String, usize)>,
    fresh_names: usize,
}

pub(super) fn generate(dice: &Dice, profile: Profile) -> Draft {
    let mut generator = Generator {
        dice,
        profile,
        draft: Draft::default(),
        depth: 0,
        scope: Scope::default(),
        procedures: Vec::new(),
        functions: Vec::new(),
        lemmas: Vec::new(),
        is_recursive: dice.percent(25),
        outcomes: Vec::new(),
        fresh_names: 0,
    };
    match profile {
        Profile::Straight | Profile::Full => generator.file(),
        Profile::Quantifiers => generator.file_of_predicates(),
        Profile::Numbers => generator.file_of_numbers(),
    }
    generator.draft
}

impl Generator<'_> {
    fn is_full(&self) -> bool {
        self.profile == Profile::Full
    }

    /// Whether to risk a failure here.
    fn slips(&self) -> bool {
        self.dice.percent(2)
    }

    fn line(&mut self, text: impl Into<String>) {
        self.draft.lines.push(Line { depth: self.depth, text: text.into(), guess: None });
    }

    fn mentions(&self, text: &str) -> bool {
        self.draft.lines.iter().any(|it| it.text.contains(text))
    }

    fn guess(&mut self, keyword: &'static str, text: String) {
        self.subtle_guess(keyword, text, 1);
    }

    fn subtle_guess(&mut self, keyword: &'static str, text: String, subtlety: usize) {
        let guess = Guess { keyword, subtlety, fate: Fate::Kept, procedure: self.scope.procedure };
        self.draft.lines.push(Line { depth: self.depth, text, guess: Some(guess) });
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.fresh_names += 1;
        format!("{prefix}{}", self.fresh_names)
    }

    fn declare(&mut self, name: Name) {
        // It is in an outer block, whose scope is restored when this one ends.
        if let Some(shadowed) = self.scope.names.iter().position(|it| it.text == name.text) {
            self.scope.names.remove(shadowed);
            self.scope.block_start -= 1;
            self.scope.aliased_elements.clear();
        }
        self.scope.names.push(name);
    }

    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        self.scope.block_start = self.scope.names.len();
        let result = write(self);
        self.scope = outer;
        result
    }

    fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.depth += 1;
        write(self);
        self.depth -= 1;
    }

    fn braces(&mut self, header: &str, write: impl FnOnce(&mut Self)) {
        self.line(format!("{header} {{").trim_start());
        self.scoped(|this| {
            this.scope.nesting += 1;
            this.indented(write);
        });
        self.line("}");
    }

    fn readable(&self, context: Context) -> impl Iterator<Item = &Name> {
        self.scope.names.iter().filter(move |name| match context {
            Context::Code => name.access != Access::Hidden && !name.is_ghost,
            Context::Ghost => name.access != Access::Hidden,
            Context::Annotation => true,
        })
    }

    fn writable(&self) -> impl Iterator<Item = &Name> {
        let (slips, in_ghost) = (self.slips(), self.scope.in_ghost);
        self.scope.names.iter().filter(move |name| {
            name.is_ghost == in_ghost
                && (name.access == Access::Writable || slips && name.access == Access::Unframed)
        })
    }

    fn statement_context(&self) -> Context {
        if self.scope.in_ghost { Context::Ghost } else { Context::Code }
    }
}
