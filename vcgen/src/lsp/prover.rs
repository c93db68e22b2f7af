//! The process that proves one version of one document. It reads a job as a line of JSON, and
//! writes ever fuller findings in the same way.

use std::io::{self, Write};
use std::sync::Mutex;
use std::time::Duration;
use std::{process, thread};

use serde::{Deserialize, Serialize};
use vcgen_specs::program::ObligationKind;
use vcgen_specs::{CompilationUnit, FileId, Span, with_large_stack};

use super::analysis::{Analysis, general_error};
use super::files::{Buffers, Origin, Reader};
use super::findings::{BROKEN, Findings};
use super::fixes::Fix;
use vcgen_prover::derive::derive;
use vcgen_prover::verify::{FailureStatus, Options, Outcome, verify};

/// When the proofs take longer than this, a glance runs beside them, so that one hard body does not
/// keep all the others pending. It does not run first, since the cache keeps each timeout apart.
const PATIENCE: Duration = Duration::from_secs(1);

/// The glance's time limit for one obligation.
const GLANCE: Duration = Duration::from_millis(500);

/// For deriving, where most candidates are wrong.
const CANDIDATE_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) uri: String,
    /// Every file of the program, as the server saw it.
    pub(super) buffers: Buffers,
}

/// `options` is an error if the settings cannot be read.
pub(crate) fn prove(options: Result<Options, String>) -> io::Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let Job { uri, buffers } = serde_json::from_str(&line)?;
    // The input ends when the server does, however it does.
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::exit(0)
    });
    let analysis = Analysis::new(&Origin::Buffer(uri), &Reader::new(&buffers));
    let analysis = analysis.map_err(io::Error::other)?;
    match options {
        Ok(options) => prove_in_passes(&analysis, &options),
        Err(cause) => {
            let diagnostics = vec![general_error(cause)];
            send(&Findings { diagnostics, ..Findings::uniform(&analysis, BROKEN) })
        }
    }
}

fn prove_in_passes(analysis: &Analysis, options: &Options) -> io::Result<()> {
    let program = analysis.checked.program.as_ref();
    let program = program.ok_or_else(|| io::Error::other("the program has errors"))?;
    let unit = CompilationUnit { program, sources: &analysis.checked.sources };
    let (is_final, gone) = (Mutex::new(false), |_| io::Error::other("a pass broke"));
    let glance = || {
        thread::sleep(PATIENCE);
        if is_final.lock().is_ok_and(|it| *it) {
            return Ok(());
        }
        let brief = Options { infers: false, jobs: 1, ..within(GLANCE, options) };
        let mut outcome = verify(&[unit], &brief).remove(0);
        let is_settled = |status| matches!(status, None | Some(FailureStatus::Refuted));
        outcome.bodies.retain(|it| is_settled(it.failure_status()));
        match is_final.lock() {
            Ok(is_final) if !*is_final => send(&Findings::new(analysis, program, &outcome)),
            _ => Ok(()),
        }
    };
    thread::scope(|scope| {
        scope.spawn(|| with_large_stack(glance));
        let outcome = verify(&[unit], options).remove(0);
        *is_final.lock().map_err(gone)? = true;
        let mut findings = Findings::new(analysis, program, &outcome);
        send(&findings)?;
        let fixes = alternatives(analysis, unit, &outcome, options)?;
        if !fixes.is_empty() {
            findings.fixes.extend(fixes);
            send(&findings)?;
        }
        // To return would be to wait for a glance that nobody needs.
        process::exit(0)
    })
}

fn within(limit: Duration, options: &Options) -> Options {
    Options { timeout: options.timeout.min(limit), ..options.clone() }
}

fn alternatives(
    analysis: &Analysis,
    unit: CompilationUnit,
    outcome: &Outcome,
    options: &Options,
) -> io::Result<Vec<Fix>> {
    let (program, mut fixes) = (unit.program, Vec::new());
    let uncovered = outcome.bodies.iter().filter(|body| {
        let mut failed = body.obligations.iter().filter(|it| it.failure().is_some());
        failed.any(|it| it.kind == ObligationKind::AliasCoverage)
    });
    let only: Vec<_> = uncovered.map(|it| program[it.routine].name.clone()).collect();
    if only.is_empty() {
        return Ok(fixes);
    }
    let derivations = derive(unit, &Options { only, ..within(CANDIDATE_TIMEOUT, options) });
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

fn send(findings: &Findings) -> io::Result<()> {
    writeln!(io::stdout(), "{}", serde_json::to_string(findings)?)
}
