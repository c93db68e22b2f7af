//! The library, from an executable that is not `vcgen` and has the standard harness's `main`.

use std::process::Command;
use std::time::Duration;
use std::{env, fs, thread};

use vcgen::{Mode, Report, Status, Verifier};

const RIGHT: &str = "proc p(n: int) requires n > 1 { assert n * n > n }";
const WRONG: &str = "proc p(n: int) {\n  assert n != 7777\n}";

fn verify(verifier: Verifier, text: &str) -> Report {
    verifier.verify_source("a.acl", text).unwrap()
}

fn statuses(report: &Report) -> Vec<Status> {
    report.bodies().iter().map(|body| body.status).collect()
}

#[test]
fn what_is_right_is_proved() {
    let report = verify(Verifier::new().timeout(Duration::MAX).jobs(0), RIGHT);
    assert!(report.is_proved() && report.failures().next().is_none());
    assert_eq!(statuses(&report), [Status::Proved]);
    assert!(report.to_string().ends_with("proved: 1 file, 1 body, 1 obligation"), "{report}");
    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    assert_eq!(json["result"], "proved");
}

#[test]
fn what_is_wrong_has_a_place_and_a_counterexample() {
    let report = verify(Verifier::new(), WRONG);
    let [failure] = report.failures().collect::<Vec<_>>()[..] else { panic!("{report}") };
    assert!(!report.is_proved() && failure.message().is_some());
    assert_eq!((failure.status, failure.location.line), (Status::Refuted, 2));
    assert_eq!(failure.counterexample(), Some(vec![("n", "7777")]));
    assert!(report.to_string().contains("assert n != 7777"), "{report}");
}

#[test]
fn bad_input_is_an_error() {
    let error = Verifier::new().verify_source("a.acl", "skip;\nprint missing").unwrap_err();
    let [message] = error.messages() else { panic!("{error}") };
    assert_eq!((message.file.as_deref(), message.line), (Some("a.acl"), Some(2)));
    assert!(error.is_bad_input() && message.text().contains("missing"));

    let empty = tempfile::tempdir().unwrap();
    for path in [empty.path(), "no-such.acl".as_ref(), "-".as_ref()] {
        assert!(Verifier::new().verify_path(path).unwrap_err().is_bad_input());
    }
    // Far deeper than a test's own stack would hold.
    assert!(Verifier::new().verify_source("a.acl", &"(".repeat(100_000)).is_err());
    // Read as UTF-16, this would be `skip`.
    assert!(Verifier::new().verify_source("a.acl", "s\0k\0i\0p\0").is_err());
}

#[test]
fn what_weakens_a_proof_is_told() {
    let report = verify(Verifier::new(), "proc p(n: int) { assume n > 0; assert n != 0 }");
    assert_eq!(report.assumptions().map(|place| place.column).collect::<Vec<_>>(), [18]);
    assert_eq!(verify(Verifier::new(), "").warnings()[0].code, "nothing-proved");
}

#[test]
fn the_mode_and_inference_are_heeded() {
    let countdown = "proc p(n: &int) { while n > 0 { n := n - 1 } }";
    assert!(verify(Verifier::new(), countdown).is_proved());
    assert!(!verify(Verifier::new().infer(false), countdown).is_proved());
    assert!(verify(Verifier::new().infer(false).mode(Mode::Partial), countdown).is_proved());
}

#[test]
fn a_folder_is_proved_with_what_it_includes() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path().canonicalize().unwrap();
    let [folder, cache, main, included] =
        ["proofs", "cache", "proofs/a.acl", "b.acl"].map(|name| root.join(name));
    fs::create_dir(&folder).unwrap();
    fs::write(&main, "include \"../b.acl\"").unwrap();
    let verifier = Verifier::new().cache_dir(&cache);
    for (text, is_proved) in [(RIGHT, true), (WRONG, false)] {
        fs::write(&included, text).unwrap();
        let report = verifier.verify_path(&folder).unwrap();
        assert_eq!(report.is_proved(), is_proved);
        assert_eq!(report.files_read(), [&*included, &main]);
    }
    assert!(cache.read_dir().unwrap().next().is_some());
}

#[test]
fn threads_can_share_a_verifier() {
    let verifier = &Verifier::new();
    let verdicts = thread::scope(|scope| {
        let start = |text| scope.spawn(move || verifier.verify_source("a.acl", text).unwrap());
        [RIGHT, WRONG, RIGHT].map(start).map(|thread| thread.join().unwrap().is_proved())
    });
    assert_eq!(verdicts, [true, false, true]);
}

#[test]
fn a_worker_past_its_limit_ends_and_the_caller_goes_on() {
    // Thirty pigeons do not fit in twenty-nine holes, but Z3 cannot show it.
    let parameters: Vec<_> = (0..30).map(|n| format!("x{n}: int")).collect();
    let bounds: String = (0..30).map(|n| format!("requires 1 <= x{n} <= 29\n")).collect();
    let pairs: Vec<_> =
        (0..30).flat_map(|n| (0..n).map(move |m| format!("x{m} == x{n}"))).collect();
    let hard = format!(
        "proc hard({}) {bounds} {{ assert {} }}",
        parameters.join(", "),
        pairs.join(" || ")
    );
    let brief = Verifier::new().jobs(1).timeout(Duration::from_secs(2));
    assert_eq!(
        statuses(&verify(brief, &format!("{hard} {RIGHT}"))),
        [Status::Timeout, Status::Proved]
    );
    let small = Verifier::new().timeout(Duration::MAX).memory_mib(1);
    assert_eq!(statuses(&verify(small, &hard)), [Status::Timeout]);
}

#[test]
fn a_stray_worker_mark_is_no_success() {
    let mut again = Command::new(env::current_exe().unwrap());
    let output = again.arg("--list").env("VCGEN_WORKER_OF", "0").output().unwrap();
    assert_eq!((output.status.code(), &*output.stdout), (Some(3), &b""[..]));
}
