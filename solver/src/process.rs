//! A worker as its parent sees it: two pipes that never block past a deadline.

use std::env;
use std::ffi::OsString;
use std::io::{self, ErrorKind, PipeReader, PipeWriter, Read, Write};
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ioctl_fionbio};

use crate::startup::worker_mark;

/// Most of what a Z3 context costs is the first touch of its tables. With these settings glibc maps
/// them in large pages, and keeps them for the next context.
const ALLOCATOR_SETTINGS: &str = "glibc.malloc.hugetlb=1:glibc.malloc.arena_max=1\
    :glibc.malloc.mmap_threshold=33554432:glibc.malloc.trim_threshold=67108864";

/// Tells a worker from its parent in a list of processes.
const WORKER_FLAG: &str = "--vcgen-solver-worker";

/// Starts a process that calls [`serve`](crate::serve).
#[derive(Clone, Debug)]
pub struct WorkerCommand {
    pub program: PathBuf,
    pub arguments: Vec<OsString>,
}

impl WorkerCommand {
    /// The running executable again, whichever it is. The worker never reaches its `main`.
    pub fn this_program() -> Self {
        let program = env::current_exe().unwrap_or_else(|_| "/proc/self/exe".into());
        Self { program, arguments: vec![WORKER_FLAG.into()] }
    }
}

/// Killed and reaped when dropped.
#[derive(Debug)]
pub(crate) struct Process {
    child: Child,
    requests: PipeWriter,
    responses: PipeReader,
}

impl Process {
    pub(crate) fn spawn(command: &WorkerCommand) -> io::Result<Self> {
        let mark = (command.arguments == [WORKER_FLAG]).then(worker_mark).transpose()?;
        let (worker_input, requests) = io::pipe()?;
        let (responses, worker_output) = io::pipe()?;
        ioctl_fionbio(&requests, true)?;
        let child = Command::new(&command.program)
            .args(&command.arguments)
            .envs(mark)
            .env("GLIBC_TUNABLES", ALLOCATOR_SETTINGS)
            // The executable's own allocator would reserve 1 GiB, which Z3 could then not have.
            .env("MIMALLOC_ARENA_RESERVE", "32MiB")
            .stdin(worker_input)
            .stdout(worker_output)
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self { child, requests, responses })
    }

    pub(crate) fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// Fails with `TimedOut` at the deadline.
    pub(crate) fn send(&mut self, mut bytes: &[u8], deadline: Option<Instant>) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.requests.write(bytes) {
                Ok(count) => bytes = &bytes[count..],
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    wait_until_ready(&self.requests, PollFlags::OUT, deadline)?;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Fills the buffer, or fails with `TimedOut` at the deadline.
    pub(crate) fn receive(
        &mut self,
        mut buffer: &mut [u8],
        deadline: Option<Instant>,
    ) -> io::Result<()> {
        while !buffer.is_empty() {
            wait_until_ready(&self.responses, PollFlags::IN, deadline)?;
            match self.responses.read(buffer)? {
                0 => return Err(ErrorKind::UnexpectedEof.into()),
                count => buffer = &mut buffer[count..],
            }
        }
        Ok(())
    }

    /// A process that was already exiting keeps its own status.
    pub(crate) fn stop(&mut self) -> io::Result<ExitStatus> {
        self.child.kill()?;
        self.child.wait()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}

fn wait_until_ready(
    pipe: impl AsFd,
    event: PollFlags,
    deadline: Option<Instant>,
) -> io::Result<()> {
    loop {
        let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let left = left.and_then(|left| Timespec::try_from(left).ok());
        match poll(&mut [PollFd::new(&pipe, event)], left.as_ref()) {
            Ok(0) => return Err(ErrorKind::TimedOut.into()),
            Ok(_) => return Ok(()),
            Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
    }
}
