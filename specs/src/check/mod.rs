//! The static rules: from syntax trees to a [`Program`], or to every error in them.
//!
//! `dependencies` settles what the order of the top level leaves open. One pass then resolves
//! names, checks types and builds the program. `uses` and `writes` follow calls to any depth.
//!
//! `checker` holds the state, and the modules that it imports hold only data. The others are rules,
//! as methods of `Checker`. One that returns `None` has reported an error, or has met the trace of
//! an earlier one.

mod alternatives;
mod assignments;
mod bounds;
mod builtins;
mod calls;
mod checker;
mod context;
mod control;
mod declarations;
mod dependencies;
mod errors;
mod expressions;
mod files;
mod ghost;
mod meaning;
mod names;
mod operators;
mod out_parameters;
mod overlaps;
mod places;
mod results;
mod routines;
mod scopes;
mod statements;
mod targets;
mod top_level;
mod types;
mod uses;
mod writes;

use crate::program::Program;
use crate::{Diagnostic, Includes, Input, Sources, Span, load};
use checker::Checker;
use errors::is_error;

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
    let mut diagnostics = errors::arrange(diagnostics, &loaded.sources);
    if let Some(program) = &program {
        diagnostics.extend(crate::lint::warnings(program, &loaded.sources, &occurrences));
    }
    Checked { sources: loaded.sources, diagnostics, program, occurrences }
}
