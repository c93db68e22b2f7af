//! The process that proves one version of one document. It reads a job as a line of JSON, and
//! writes ever fuller decorations in the same way.

use std::io::{self, Write};
use std::sync::Mutex;
use std::time::Duration;
use std::{process, thread};

use serde::{Deserialize, Serialize};
use vcgen_prover::derive::derive;
use vcgen_prover::verify::{FailureStatus, Options, Outcome};
use vcgen_specs::program::ObligationKind;
use vcgen_specs::{CompilationUnit, FileId, Span, spawn_if_room};

use super::analysis::{Analysis, general_error};
use super::decorations::{BROKEN, Decorations};
use super::files::{Buffers, Origin, Reader};
use super::fixes::Fix;
use crate::faults::refused_thread;
use crate::verifier::Verifier;

/// When the proofs take longer than this, a quick pass runs beside them, so that one hard body does
/// not keep the others pending. It does not run first, since the cache keeps each timeout apart.
const PATIENCE: Duration = Duration::from_secs(1);

/// The quick pass's time limit for one obligation.
const QUICK_TIMEOUT: Duration = Duration::from_millis(500);

/// For deriving, where most candidates are wrong.
const CANDIDATE_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) uri: String,
    /// Every file of the program, as the server saw it.
    pub(super) buffers: Buffers,
}

/// `verifier` is an error if the settings cannot be read.
pub(crate) fn prove(verifier: Result<Verifier, String>) -> io::Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let Job { uri, buffers } = serde_json::from_str(&line)?;
    // The input ends when the server does, however it does.
    let watcher = thread::Builder::new().spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::exit(0)
    });
    watcher.map_err(refused_thread)?;
    let analysis = Analysis::new(&Origin::Buffer(uri), &Reader::new(&buffers));
    let analysis = analysis.map_err(io::Error::other)?;
    match verifier {
        Ok(verifier) => prove_in_passes(&analysis, &verifier),
        Err(cause) => {
            let diagnostics = vec![general_error(cause)];
            send(&Decorations { diagnostics, ..Decorations::uniform(&analysis, BROKEN) })
        }
    }
}

fn prove_in_passes(analysis: &Analysis, verifier: &Verifier) -> io::Result<()> {
    let program = analysis.checked.program.as_ref();
    let program = program.ok_or_else(|| io::Error::other("the program has errors"))?;
    let unit = CompilationUnit { program, sources: &analysis.checked.sources };
    let (is_final, gone) = (Mutex::new(false), |_| io::Error::other("a pass broke"));
    let quick_pass = || {
        thread::sleep(PATIENCE);
        if is_final.lock().is_ok_and(|is_final| *is_final) {
            return Ok(());
        }
        let brief = within(QUICK_TIMEOUT, verifier).infer(false).jobs(1);
        let mut outcome = brief.outcomes(&[unit]).remove(0);
        let is_settled = |status| matches!(status, None | Some(FailureStatus::Refuted));
        outcome.bodies.retain(|body| is_settled(body.failure_status()));
        match is_final.lock() {
            Ok(is_final) if !*is_final => send(&Decorations::new(analysis, program, &outcome)),
            _ => Ok(()),
        }
    };
    thread::scope(|scope| {
        // The proofs can do without it.
        spawn_if_room(scope, quick_pass);
        let outcome = verifier.outcomes(&[unit]).remove(0);
        *is_final.lock().map_err(gone)? = true;
        let mut decorations = Decorations::new(analysis, program, &outcome);
        send(&decorations)?;
        let fixes = alternatives(analysis, unit, &outcome, verifier)?;
        if !fixes.is_empty() {
            decorations.fixes.extend(fixes);
            send(&decorations)?;
        }
        // To return would be to wait for a quick pass that nobody needs.
        process::exit(0)
    })
}

fn within(limit: Duration, verifier: &Verifier) -> Verifier {
    verifier.clone().timeout(verifier.options.timeout.min(limit))
}

fn alternatives(
    analysis: &Analysis,
    unit: CompilationUnit,
    outcome: &Outcome,
    verifier: &Verifier,
) -> io::Result<Vec<Fix>> {
    let (program, mut fixes) = (unit.program, Vec::new());
    let uncovered = outcome.bodies.iter().filter(|body| {
        let mut failed =
            body.obligations.iter().filter(|obligation| obligation.failure().is_some());
        failed.any(|obligation| obligation.kind == ObligationKind::AliasCoverage)
    });
    let only: Vec<_> = uncovered.map(|body| program[body.routine].name.clone()).collect();
    if only.is_empty() {
        return Ok(fixes);
    }
    let derivations =
        derive(unit, &Options { only, ..within(CANDIDATE_TIMEOUT, verifier).options });
    for derivation in derivations.map_err(|fault| io::Error::other(fault.0))? {
        let (routine, edit) = (&program[derivation.routine], derivation.edit);
        let at = Span { file: FileId::ROOT, start: edit.offset as u32, end: edit.offset as u32 };
        fixes.extend((!edit.text.is_empty()).then(|| Fix {
            title: format!("Derive the missing alternatives of `{}`", routine.name),
            scope: analysis.range(routine.span),
            edit: lsp_types::TextEdit::new(analysis.range(at), edit.text),
        }));
    }
    Ok(fixes)
}

fn send(decorations: &Decorations) -> io::Result<()> {
    writeln!(io::stdout(), "{}", serde_json::to_string(decorations)?)
}
