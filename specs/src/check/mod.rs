//! The static rules: from syntax trees to a [`Program`], or to every error in them.
//!
//! `survey` settles what the order of the top level leaves open. One pass then resolves names,
//! checks types and builds the program. `uses` and `writes` follow calls to any depth.
//!
//! A method that returns `None` has reported an error, or has met the trace of an earlier one.

mod alternatives;
mod assigned;
mod builtins;
mod calls;
mod context;
mod control;
mod declarations;
mod expressions;
mod ghost;
mod graph;
mod names;
mod operators;
mod places;
mod report;
mod routines;
mod scopes;
mod statements;
mod survey;
mod top_level;
mod types;
mod uses;
mod writes;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Program, RoutineId, VarId};
use crate::{Diagnostic, Includes, Input, Loaded, Severity, Sources, Span, load};
use context::Context;
use scopes::Scopes;
use top_level::TopLevel;
use uses::Uses;

/// What is known of a file, and of all that it includes, without a proof.
#[derive(Clone, Debug)]
pub struct Checked {
    pub sources: Sources,
    /// In order of position.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if there is an error.
    pub program: Option<Program>,
    /// Each use of a declared name, with the name in its declaration, in order of position.
    pub occurrences: Vec<(Span, Span)>,
}

/// Reads, parses and checks a program. Deep nesting needs a large stack.
pub fn check(root: Input, includes: &dyn Includes) -> Checked {
    let mut loaded = load(root, includes);
    let mut diagnostics = std::mem::take(&mut loaded.diagnostics);
    let (mut program, mut occurrences) = (None, Vec::new());
    if loaded.files.iter().all(|file| file.tree_is_usable) {
        let mut checker = Checker::new(&loaded, diagnostics);
        checker.check_files();
        checker.check_uses();
        checker.account_for_lost_code();
        (diagnostics, occurrences) = (checker.diagnostics, checker.occurrences);
        if !diagnostics.iter().any(is_error) {
            writes::infer(&mut checker.program);
            checker.program.add_spare_variable();
            program = Some(checker.program);
        }
    }
    occurrences.sort_unstable();
    occurrences.dedup();
    let mut diagnostics = report::arrange(diagnostics, &loaded.sources);
    if let Some(program) = &program {
        diagnostics.extend(crate::lint::warnings(program, &loaded.sources, &occurrences));
    }
    Checked { sources: loaded.sources, diagnostics, program, occurrences }
}

fn is_error(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Error
}

struct Checker<'a> {
    loaded: &'a Loaded,
    program: Program,
    top_level: TopLevel<'a>,
    scopes: Scopes<'a>,
    context: Context,
    /// Variables whose type is in error, so that the one in `program` means nothing.
    untyped: FxHashSet<VarId>,
    /// Why a procedure cannot be a value, for those that cannot.
    not_values: FxHashMap<RoutineId, &'static str>,
    uses: Uses,
    /// The words in text that the parser skipped.
    skipped_words: FxHashSet<&'a str>,
    /// The first code that was left out of `program`.
    lost_code: Option<Span>,
    diagnostics: Vec<Diagnostic>,
    occurrences: Vec<(Span, Span)>,
}

impl<'a> Checker<'a> {
    fn new(loaded: &'a Loaded, diagnostics: Vec<Diagnostic>) -> Self {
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
            skipped_words: words.collect(),
            lost_code: None,
            diagnostics,
            occurrences: Vec::new(),
        }
    }
}

/// Like `collect`, but it checks the parts after a wrong one too.
fn all<T>(parts: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let mut is_whole = true;
    let parts = parts.into_iter().inspect(|part| is_whole &= part.is_some()).flatten().collect();
    is_whole.then_some(parts)
}
