//! A prover process as the server sees it.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::Sender;
use std::thread;

use super::events::Event;
use super::prover::Job;
use crate::faults::refused_thread;

/// Makes the command of a process that calls `prove`.
pub(crate) type ProverCommand = Box<dyn Fn() -> Command>;

/// Dropping it kills the process, whose solvers end with it.
pub(super) struct Run {
    /// Tells its events from those of a run that was dropped.
    pub(super) number: u64,
    /// Of the document.
    pub(super) uri: String,
    child: Child,
}

impl Run {
    pub(super) fn start(
        command: &ProverCommand,
        job: Job,
        number: u64,
        events: Sender<Event>,
    ) -> io::Result<Self> {
        let (line, mut command) = (serde_json::to_string(&job)?, command());
        // The settings are those of the document's folder.
        let path = Path::new(&job.buffers[&job.uri].name);
        if let Some(folder) = path.ancestors().skip(1).find(|folder| folder.is_dir()) {
            command.current_dir(folder);
        }
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let run = Self { number, uri: job.uri, child };
        let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        thread::Builder::new()
            .spawn(move || {
                // If this fails, the process has ended, and its status tells.
                let _ = writeln!(input, "{line}");
                for line in BufReader::new(output).lines().map_while(Result::ok) {
                    let Ok(decorations) = serde_json::from_str(&line) else { continue };
                    let _ = events.send(Event::Found(number, decorations));
                }
                let _ = events.send(Event::Ended(number));
            })
            .map_err(refused_thread)?;
        Ok(run)
    }

    /// Once its output has ended.
    pub(super) fn finish(mut self) -> io::Result<()> {
        let status = self.child.wait()?;
        if status.success() { Ok(()) } else { Err(io::Error::other(status.to_string())) }
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
