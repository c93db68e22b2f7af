//! The state that all the rules share.

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, Position};
use super::errors::is_error;
use super::meaning::Meaning;
use super::scopes::Scopes;
use super::top_level::{DeclarationId, TopLevel};
use crate::program::{ExprKind, Program, RoutineId, StmtKind, Type, VarId};
use crate::syntax::MAX_ERRORS;
use crate::{Diagnostic, Loaded, Span};

/// An expression without its span.
pub(super) type Typed = Option<(ExprKind, Type)>;
/// A statement, and whether it is ghost by its own nature.
pub(super) type CheckedStmt = Option<(StmtKind, bool)>;

pub(super) struct Checker<'a> {
    pub(super) loaded: &'a Loaded,
    pub(super) program: Program,
    pub(super) top_level: TopLevel<'a>,
    pub(super) scopes: Scopes<'a, Meaning>,
    pub(super) context: Context,
    /// Variables whose type is in error, so that the one in `program` means nothing.
    pub(super) untyped: FxHashSet<VarId>,
    /// Why a procedure cannot be a value, for those that cannot.
    pub(super) not_values: FxHashMap<RoutineId, &'static str>,
    pub(super) uses: Uses,
    /// Of the whole-file constants that the bounds of types have named.
    pub(super) known_numbers: FxHashMap<DeclarationId, Option<BigInt>>,
    /// The words in text that the parser skipped.
    pub(super) skipped_words: FxHashSet<&'a str>,
    /// The first code that was left out of `program`.
    pub(super) lost_code: Option<Span>,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) occurrences: Vec<(Span, Span)>,
}

/// Gathered as names are resolved, so that it covers statements with other errors too.
#[derive(Default)]
pub(super) struct Uses {
    pub(super) routines: Vec<Use>,
    /// The outside variables that a function's or lemma's own text names.
    pub(super) reads: Vec<(RoutineId, VarId)>,
}

/// A call, or the naming of a constant or procedure as a value.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) user: RoutineId,
    pub(super) used: RoutineId,
    pub(super) span: Span,
    pub(super) is_in_contract: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn new(loaded: &'a Loaded, diagnostics: Vec<Diagnostic>) -> Self {
        let main = RoutineId(0);
        let skipped = loaded.files.iter().flat_map(|file| &file.skipped);
        let is_separator = |c: char| c.is_whitespace() || (c.is_ascii_punctuation() && c != '_');
        let words = skipped.flat_map(|&span| loaded.sources.text(span).split(is_separator));
        Self {
            loaded,
            program: Program {
                routines: Vec::new(),
                variables: Vec::new(),
                loop_writes: Vec::new(),
                main,
                constants: Vec::new(),
            },
            top_level: TopLevel::default(),
            scopes: Scopes::default(),
            context: Context::new(main),
            untyped: FxHashSet::default(),
            not_values: FxHashMap::default(),
            uses: Uses::default(),
            known_numbers: FxHashMap::default(),
            skipped_words: words.collect(),
            lost_code: None,
            diagnostics,
            occurrences: Vec::new(),
        }
    }

    pub(super) fn position(&self) -> Position {
        self.context.position
    }

    pub(super) fn at<T>(&mut self, position: Position, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context.position, position);
        let result = check(self);
        self.context.position = outer;
        result
    }

    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.open();
        let result = check(self);
        self.scopes.close();
        result
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub(super) fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    /// Marks the place where wrong code is left out of the program.
    pub(super) fn or_lost<T>(&mut self, span: Span, code: Option<T>) -> Option<T> {
        if code.is_none() {
            self.lost_code.get_or_insert(span);
        }
        code
    }

    /// A program with a piece missing must never reach a proof.
    pub(super) fn account_for_lost_code(&mut self) {
        if let Some(span) = self.lost_code
            && !self.diagnostics.iter().any(is_error)
        {
            self.report(Diagnostic::error(span, "internal error: this code could not be checked"));
        }
    }

    /// The candidate that `wrong` most likely stands for.
    pub(super) fn closest<'n>(
        &self,
        wrong: &str,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Option<String> {
        // Each search reads every name, so a flood of errors would take quadratic time.
        if self.diagnostics.len() > 2 * MAX_ERRORS || wrong.len() > 200 {
            return None;
        }
        let (lowercase, most) = (wrong.to_lowercase(), wrong.chars().count() / 3);
        let near =
            candidates.into_iter().filter(|name| name.len().abs_diff(wrong.len()) <= 4 * most);
        let scored =
            near.map(|name| (strsim::osa_distance(&lowercase, &name.to_lowercase()), name));
        let (_, best) =
            scored.filter(|&(distance, name)| distance <= most && name != wrong).min()?;
        Some(format!("did you mean `{best}`?"))
    }
}

/// Like `collect`, but it checks the parts after a wrong one too.
pub(super) fn all<T>(parts: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let mut is_whole = true;
    let parts = parts.into_iter().inspect(|part| is_whole &= part.is_some()).flatten().collect();
    is_whole.then_some(parts)
}
