//! The process that proves one version of one document. It reads a job as a line of JSON, and
//! writes ever fuller findings in the same way.

use std::io::{self, Write};
use std::time::Duration;
use std::{process, thread};

use serde::{Deserialize, Serialize};
use vcgen_specs::program::ObligationKind;
use vcgen_specs::{FileId, Span};

use super::analysis::{Analysis, general_error};
use super::files::Buffers;
use super::findings::{BROKEN, Findings};
use super::fixes::Fix;
use crate::derive::derive;
use crate::verify::{FailureStatus, Options, Subject, verify};

/// For a first pass, so that one hard body does not keep all the others pending.
const GLANCE: Duration = Duration::from_millis(500);

/// For deriving, where most candidates are wrong.
const CANDIDATE_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) name: String,
    /// Every file of the program, as the server saw it.
    pub(super) buffers: Buffers,
}

/// `options` is an error if the settings cannot be read.
pub(crate) fn prove(options: Result<Options, String>) -> io::Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let Job { name, buffers } = serde_json::from_str(&line)?;
    // The input ends when the server does, however it does.
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::exit(0)
    });
    let analysis = Analysis::new(&name, &buffers).map_err(io::Error::other)?;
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
    let subject = Subject { program, sources: &analysis.checked.sources };
    let within = |limit| Options { timeout: options.timeout.min(limit), ..options.clone() };

    let mut glance = verify(&[subject], &Options { infers: false, ..within(GLANCE) }).remove(0);
    glance.bodies.retain(|it| matches!(it.failure_status(), None | Some(FailureStatus::Refuted)));
    send(&Findings::new(analysis, program, &glance))?;

    let outcome = verify(&[subject], options).remove(0);
    let mut findings = Findings::new(analysis, program, &outcome);
    send(&findings)?;

    let uncovered = outcome.bodies.iter().filter(|body| {
        let mut failed = body.obligations.iter().filter(|it| it.failure().is_some());
        failed.any(|it| it.kind == ObligationKind::AliasCoverage)
    });
    let only: Vec<_> = uncovered.map(|it| program[it.routine].name.clone()).collect();
    if only.is_empty() {
        return Ok(());
    }
    let derivations = derive(subject, &Options { only, ..within(CANDIDATE_TIMEOUT) });
    for derivation in derivations.map_err(|fault| io::Error::other(fault.0))? {
        let (routine, edit) = (&program[derivation.routine], derivation.edit);
        let at = Span { file: FileId::ROOT, start: edit.offset as u32, end: edit.offset as u32 };
        findings.fixes.extend((!edit.text.is_empty()).then(|| Fix {
            title: format!("Derive the missing alternatives of `{}`", routine.name),
            scope: analysis.range(routine.span),
            edit: lsp_types::TextEdit::new(analysis.range(at), edit.text),
        }));
    }
    send(&findings)
}

fn send(findings: &Findings) -> io::Result<()> {
    writeln!(io::stdout(), "{}", serde_json::to_string(findings)?)
}
