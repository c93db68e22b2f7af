//! Workers that hang, die, talk rubbish or grow too large.

use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use tempfile::TempDir;
use vcgen_logic::Query;
use vcgen_solver::{Answer, Solver, Strategy, WorkerCommand};

use crate::builder::{ordering, pigeonholes};
use crate::{AMPLE_MEMORY, PATIENCE, ask, attempt, real_solver, real_worker};

crate::trials! {
    a_silent_worker_runs_out_of_time,
    a_worker_that_reads_nothing_runs_out_of_time,
    a_busy_z3_runs_out_of_time,
    a_dead_worker_is_broken,
    rubbish_is_broken,
    an_echo_is_broken,
    a_damaged_reply_is_broken,
    a_stale_reply_is_broken,
    a_missing_program_is_broken,
    memory_is_capped,
    a_worker_that_died_while_idle_is_replaced,
    dropping_a_solver_ends_its_worker,
    a_busy_worker_exits_when_its_input_hangs_up,
}

const BRIEFLY: Duration = Duration::from_millis(300);

/// A solver whose first worker is a shell script, and whose later ones are real.
struct Mock {
    solver: Solver,
    folder: TempDir,
}

impl Mock {
    /// The script runs in a folder of its own, where `worker` runs a real worker.
    fn new(script: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let script = format!(
            r#"cd "$1"; worker() {{ "$0" --worker; }}
            if [ -e pid ]; then exec "$0" --worker; fi
            echo $$ > new; mv new pid
            {script}"#
        );
        let arguments =
            vec!["-c".into(), script.into(), real_worker().program.into(), folder.path().into()];
        let solver = Solver::new(WorkerCommand { program: "sh".into(), arguments }, AMPLE_MEMORY);
        let mut mock = Self { solver, folder };
        mock.solver.start();
        wait_for(|| mock.folder.path().join("pid").exists());
        mock
    }

    fn pid(&self) -> String {
        fs::read_to_string(self.folder.path().join("pid")).unwrap().trim().to_owned()
    }

    /// The script's answer, after which its process must be gone and its successor must work.
    fn answer(mut self, query: &Query, deadline: Duration) -> Answer {
        let reply = self.solver.decide(query, &attempt(Strategy::Shared), deadline);
        assert_eq!(state(&self.pid()), "", "{reply:?}");
        let next = ask(&mut self.solver, &ordering(false), Strategy::Shared);
        assert!(matches!(next, Answer::Unsat(_)), "{next:?}");
        reply.answer
    }
}

/// The letters that `ps` shows for a process; none once it is reaped.
fn state(pid: &str) -> String {
    let output = Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap();
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

fn wait_for(mut condition: impl FnMut() -> bool) {
    for _ in 0..10_000 {
        if condition() {
            return;
        }
        thread::sleep(Duration::from_millis(10));
    }
    panic!("waited in vain");
}

#[track_caller]
fn assert_broken(script: &str, cause: &str) {
    match Mock::new(script).answer(&ordering(false), PATIENCE) {
        Answer::Broken(message) => assert!(message.contains(cause), "{message}"),
        other => panic!("{other:?}"),
    }
}

fn a_silent_worker_runs_out_of_time() {
    assert_eq!(Mock::new("exec sleep 1000").answer(&ordering(false), BRIEFLY), Answer::OutOfTime);
}

/// The query is larger than a pipe holds.
fn a_worker_that_reads_nothing_runs_out_of_time() {
    assert_eq!(Mock::new("kill -STOP $$").answer(&pigeonholes(50), BRIEFLY), Answer::OutOfTime);
}

fn a_busy_z3_runs_out_of_time() {
    let mock = Mock::new(r#"exec "$0" --worker"#);
    assert_eq!(mock.answer(&pigeonholes(20), BRIEFLY), Answer::OutOfTime);
}

fn a_dead_worker_is_broken() {
    assert_broken("head -c 1 > /dev/null; exit 0", "died");
    assert_broken("head -c 1 > /dev/null; kill -KILL $$", "signal: 9");
}

fn rubbish_is_broken() {
    assert_broken("echo unsat unsat unsat; exec sleep 1000", "not valid");
}

fn an_echo_is_broken() {
    assert_broken("exec cat", "not valid");
}

/// Each reply starts as a real one does, with the 8 bytes of the right nonce.
fn a_damaged_reply_is_broken() {
    // Without `exec`, a subshell would keep the script's output open.
    let nonce = r#"exec 3<&0; mkfifo reply; exec "$0" --worker <&3 > reply & head -c 8 reply"#;
    let after_nonce = |rest| format!("{nonce}; {rest}");
    assert_broken(&after_nonce(r"printf '\2\0\0\0\5'"), "died");
    assert_broken(&after_nonce(r"printf '\377\377\377\377'; exec sleep 1000"), "too large");
    assert_broken(&after_nonce(r"printf '\2\0\0\0\77\0'; exec sleep 1000"), "not valid");
    assert_broken(&after_nonce(r"printf '\3\0\0\0\5\0\0'; exec sleep 1000"), "not valid");
}

fn a_stale_reply_is_broken() {
    let mut recorder = Mock::new("worker | tee replies");
    let replies = recorder.folder.path().join("replies");
    let answer = ask(&mut recorder.solver, &ordering(false), Strategy::Shared);
    assert!(matches!(answer, Answer::Unsat(_)));
    wait_for(|| fs::metadata(&replies).is_ok_and(|file| file.len() > 0));
    assert_broken(&format!("cat '{}'; exec sleep 1000", replies.display()), "not valid");
}

fn a_missing_program_is_broken() {
    let command = WorkerCommand { program: "/no/such/worker".into(), arguments: Vec::new() };
    let answer = ask(&mut Solver::new(command, AMPLE_MEMORY), &ordering(false), Strategy::Shared);
    assert!(matches!(answer, Answer::Broken(message) if message.contains("/no/such/worker")));
}

fn memory_is_capped() {
    let mut solver = Solver::new(real_worker(), 1 << 20);
    for strategy in [Strategy::Shared, Strategy::Matching] {
        assert_eq!(ask(&mut solver, &pigeonholes(20), strategy), Answer::OutOfMemory);
    }
    let answer = real_solver().decide(&pigeonholes(20), &attempt(Strategy::Shared), BRIEFLY).answer;
    assert_eq!(answer, Answer::OutOfTime);
}

fn a_worker_that_died_while_idle_is_replaced() {
    let mock = Mock::new("exit 0");
    wait_for(|| state(&mock.pid()).starts_with('Z'));
    assert!(matches!(mock.answer(&ordering(false), PATIENCE), Answer::Unsat(_)));
}

fn dropping_a_solver_ends_its_worker() {
    let mock = Mock::new("exec sleep 1000");
    let pid = mock.pid();
    assert_ne!(state(&pid), "");
    drop(mock);
    assert_eq!(state(&pid), "");
}

/// As when its parent is killed. The request is recorded, then fed to a worker on its own.
fn a_busy_worker_exits_when_its_input_hangs_up() {
    let mut recorder = Mock::new("exec cat 3>&1 > request");
    recorder.solver.decide(&pigeonholes(20), &attempt(Strategy::Shared), BRIEFLY);
    let mut request = fs::File::open(recorder.folder.path().join("request")).unwrap();

    let WorkerCommand { program, arguments } = real_worker();
    let mut worker = Command::new(program).args(arguments).stdin(Stdio::piped()).spawn().unwrap();
    std::io::copy(&mut request, worker.stdin.as_mut().unwrap()).unwrap();
    thread::sleep(BRIEFLY);
    assert_eq!(worker.try_wait().unwrap(), None);
    drop(worker.stdin.take());
    assert!(worker.wait().unwrap().success());
}
