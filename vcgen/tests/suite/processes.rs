//! Signals, limits and closed pipes.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use libtest_mimic::Trial;
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use serde_json::json;

use crate::sandbox::{Run, Sandbox, column, failures};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        ctrl_c_leaves_no_process,
        a_killed_run_leaves_no_worker,
        a_worker_that_keeps_dying_is_exit_3,
        a_limit_is_a_timeout_and_the_rest_go_on,
        conditions_that_outgrow_their_budget_are_a_timeout,
        a_closed_pipe_changes_no_exit_code,
        a_report_that_cannot_be_written_is_exit_3,
        a_refused_thread_is_exit_3,
        a_limit_on_addresses_leaves_room_for_the_deepest_nesting,
        under_any_limit_on_addresses_a_run_is_right_or_exit_3,
    ]
}

/// True, but far beyond Z3: thirty pigeons do not fit in twenty-nine holes.
pub(crate) fn hard_procedure() -> String {
    let parameters: Vec<_> = (0..30).map(|n| format!("x{n}: int")).collect();
    let bounds: String = (0..30).map(|n| format!("requires 1 <= x{n} <= 29\n")).collect();
    let pairs = (0..30).flat_map(|n| (0..n).map(move |m| format!("x{m} == x{n}")));
    let claim = pairs.collect::<Vec<_>>().join(" || ");
    format!("proc hard({})\n{bounds} {{ assert {claim} }}\n", parameters.join(", "))
}

fn conditions_that_outgrow_their_budget_are_a_timeout() {
    let statuses = |links: usize| {
        let link = |n| format!("let a{} = (a{n} * x{}) in ", n + 1, " + x".repeat(1500));
        let chain: String = (0..links).map(link).collect();
        let program = format!(
            "proc big(x: int) {{ assert forall a0: int :: {chain} a{links} == a{links} }}
             proc small(x: int) {{ assert abs(x) >= 0 }}"
        );
        let report = Sandbox::of(program).run("verify --format json a.acl").json();
        column(&report["bodies"], "status")
    };
    assert_eq!(statuses(2), json!(["proved", "proved"]));
    assert_eq!(statuses(30), json!(["timeout", "proved"]));
}

/// Leads a process group, as a shell's job does.
pub(crate) struct Job(pub(crate) Child);

impl Job {
    fn start(sandbox: &Sandbox) -> Self {
        let mut command = sandbox.command("verify --timeout 1000 a.acl");
        // SAFETY: `signal` may be called after a fork.
        unsafe {
            // If a script runs the tests in the background, they inherit an ignored SIGINT.
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            })
        };
        Self::lead(command.stdout(Stdio::null()).stderr(Stdio::null()))
    }

    pub(crate) fn lead(command: &mut Command) -> Self {
        Self(command.process_group(0).spawn().unwrap())
    }

    fn leader(&self) -> Pid {
        Pid::from_child(&self.0)
    }

    /// The group's other processes that have not ended.
    pub(crate) fn workers(&self) -> Vec<Pid> {
        let listing = Command::new("ps").args(["-A", "-o", "pid=,pgid=,stat="]).output().unwrap();
        let leader = self.0.id().to_string();
        let worker = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [pid, group, state] if group == leader && pid != leader && !state.starts_with('Z') => {
                Pid::from_raw(pid.parse().ok()?)
            }
            _ => None,
        };
        Run::from(listing).stdout.lines().filter_map(worker).collect()
    }
}

/// A test that fails must not leave Z3 running.
impl Drop for Job {
    fn drop(&mut self) {
        if thread::panicking() {
            let _ = kill_process_group(self.leader(), Signal::KILL);
        }
    }
}

pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let pause = || thread::sleep(Duration::from_millis(10));
    assert!((0..5000).inspect(|_| pause()).any(|_| holds()), "never: {what}");
}

fn assert_all_end(signal: Signal, send: fn(Pid, Signal) -> rustix::io::Result<()>) {
    let sandbox = Sandbox::of(hard_procedure());
    let mut job = Job::start(&sandbox);
    eventually("a worker starts", || !job.workers().is_empty());
    send(job.leader(), signal).unwrap();
    assert_eq!(job.0.wait().unwrap().signal(), Some(signal.as_raw()));
    eventually("the workers end", || job.workers().is_empty());
}

fn ctrl_c_leaves_no_process() {
    assert_all_end(Signal::INT, kill_process_group);
}

fn a_killed_run_leaves_no_worker() {
    assert_all_end(Signal::KILL, kill_process);
}

fn a_worker_that_keeps_dying_is_exit_3() {
    let sandbox = Sandbox::of(hard_procedure());
    let mut job = Job::start(&sandbox);
    eventually("the run ends", || {
        for worker in job.workers() {
            let _ = kill_process(worker, Signal::KILL);
        }
        job.0.try_wait().unwrap().is_some()
    });
    assert_eq!(job.0.wait().unwrap().code(), Some(3));
}

fn a_limit_is_a_timeout_and_the_rest_go_on() {
    let sandbox =
        Sandbox::of(hard_procedure() + "proc easy(n: int) requires n > 1 { assert n > 0 }");
    let report = sandbox.run("verify --format json --jobs 1 --timeout 2 a.acl").exits(1).json();
    assert_eq!(column(&report["bodies"], "name")[1], "easy");
    assert_eq!(report["bodies"][1]["status"], "proved");
    assert_eq!(failures(&report)[0]["status"], "timeout");

    let run = sandbox.run("verify --format json --only hard --timeout 1000 --memory 1 a.acl");
    assert_eq!(column(&run.exits(1).json()["bodies"], "status"), json!(["timeout"]));
}

fn a_closed_pipe_changes_no_exit_code() {
    let sandbox = Sandbox::of("proc p(x: &int, y: &int) { assert false }");
    let cases = [("verify a.acl", 1), ("check b.acl", 2), ("vc a.acl", 0), ("aliases a.acl", 0)];
    for (arguments, code) in cases {
        let (_, writer) = std::io::pipe().unwrap();
        let mut command = sandbox.command(arguments);
        let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(code), "{arguments}");
    }
}

/// The shell's limit on the size of files stands for a full disk.
fn a_report_that_cannot_be_written_is_exit_3() {
    let run = Sandbox::of("skip").shell("trap '' XFSZ; ulimit -f 0; vcgen check a.acl > report");
    run.exits(3).complains("cannot write to standard output");
}

/// No system grants so large a stack to the threads that name no size.
fn a_refused_thread_is_exit_3() {
    let sandbox = Sandbox::new().with("job", r#"{"uri": "", "buffers": {}}"#);
    for command in ["lsp", "lsp-prover"] {
        let line = format!("export RUST_MIN_STACK={}; vcgen {command} < job", usize::MAX / 4);
        sandbox.shell(&line).exits(3).complains("refused a thread");
    }
}

/// So tight that only the smallest stack is taken.
const FEW_ADDRESSES: &str = "ulimit -v 500000";

fn a_limit_on_addresses_leaves_room_for_the_deepest_nesting() {
    if !cfg!(target_os = "linux") {
        return;
    }
    let nested = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(1990), close.repeat(1990))
    };
    for body in [
        format!("print {}", nested("(", "n", ")")),
        format!("print {}", nested("f(", "n", ")")),
        format!("print {}", nested("n + ", "n", "")),
        nested("{ ", "print n", " }"),
    ] {
        let program = format!("fun f(n: int): int {{ n }} proc p(n: int) {{ {body} }} p(0)");
        let sandbox = Sandbox::of(program);
        sandbox.shell(&format!("{FEW_ADDRESSES}; vcgen check a.acl")).exits(0);
        assert_eq!(sandbox.shell(&format!("{FEW_ADDRESSES}; vcgen run a.acl")).stdout, "0\n");
    }
    let endless = format!("partial proc p() {{ {} }} p()", nested("{ ", "p()", " }"));
    let run =
        Sandbox::of(endless).shell(&format!("{FEW_ADDRESSES}; vcgen run a.acl --max-depth 9999"));
    run.exits(1).complains("nests calls");
}

fn under_any_limit_on_addresses_a_run_is_right_or_exit_3() {
    if !cfg!(target_os = "linux") {
        return;
    }
    let right: String =
        (0..8).map(|n| format!("proc p{n}(n: int) {{ assert n * n >= 0 }}")).collect();
    let sandbox = Sandbox::of(right).with("b.acl", "proc p(n: int) { assert n != 77 }");
    let limited = |mebibytes: u32, arguments: &str| {
        sandbox.shell(&format!("ulimit -v {}; vcgen {arguments} < /dev/null", mebibytes << 10))
    };
    let mut refusals = 0;
    for mebibytes in (64..400).step_by(16).chain([1100, 1200, 1300]) {
        // Below some size, the system cannot even load the executable.
        if limited(mebibytes, "--version").code != Some(0) {
            continue;
        }
        for (arguments, code) in
            [("verify --no-cache -j8 a.acl", 0), ("check a.acl", 0), ("lsp", 1)]
        {
            let run = limited(mebibytes, arguments);
            assert!(!run.stderr.contains("panicked"), "{mebibytes} MiB: {}", run.stderr);
            let said = format!("{}{}", run.stdout, run.stderr);
            let blames_memory = said.contains("memory") || said.contains("the solver died");
            let is_refusal = matches!(run.code, Some(1 | 3)) && blames_memory;
            assert!(run.code == Some(code) || is_refusal, "{mebibytes} MiB: {:?} {said}", run.code);
            refusals += usize::from(run.code == Some(3) && said.contains("`ulimit -v`"));
        }
    }
    assert!(refusals > 0);
    for mebibytes in [600, 2000] {
        limited(mebibytes, "verify --no-cache -j8 a.acl").exits(0);
        limited(mebibytes, "verify --no-cache b.acl").exits(1).prints("refuted");
    }
}
