//! Settings, denials, report files, shards, and the recipes in `docs/ci.md`.

use std::fs;
use std::os::unix::fs::symlink;

use libtest_mimic::Trial;
use serde_json::{Value, json};
use yaml_rust2::{Yaml, YamlLoader};

use crate::sandbox::{Sandbox, column, items, workspace};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        bad_values_of_flags_are_refused,
        the_cache_goes_where_it_is_told,
        a_denial_fires_only_on_its_own_kind,
        report_files_are_written_whatever_the_result,
        a_bad_report_path_stops_the_run_before_any_proof,
        settings_are_found_above_and_flags_win,
        bad_settings_name_the_file_the_line_and_the_key,
        a_merged_report_equals_the_unsharded_one,
        an_empty_shard_succeeds,
        merge_refuses_missing_repeated_and_corrupt_shards,
        merge_refuses_shards_of_different_runs,
        the_github_recipe_gates,
        the_gitlab_recipe_gates,
    ]
}

const ENDLESS: &str = "proc spin() { while true {} }";
const TRUSTING: &str = "proc trust(n: int) { assume n > 0; assert n >= 1 }";
const VACUOUS: &str = "proc never(n: int) requires n < n { assert n == 7 }";
const IDLE_REFERENCE: &str = "proc idle(x: &int) {}";

/// Six procedures whose proofs need the solver.
fn steps() -> String {
    let step = |n| format!("proc add{n}(x: &int) ensures x > old(x) {{ x := {n} + abs(x) }}\n");
    (1..=6).map(step).collect()
}

fn bad_values_of_flags_are_refused() {
    let sandbox = Sandbox::of("assert true");
    let flags = "shard=0/2 shard=3/2 shard=1/0 shard=1 shard=a/b stability=-1 deny=all \
                 report=json report=json= report=xml=a report=json=-";
    for flag in flags.split(' ') {
        let name = flag.split('=').next().unwrap();
        sandbox.run(&format!("verify --{flag} a.acl")).exits(2).complains(&format!("--{name}"));
    }
}

fn the_cache_goes_where_it_is_told() {
    let places = |line: &str| {
        let sandbox = Sandbox::of(steps()).with("set.toml", "cache-dir = 'set'");
        sandbox.shell(&format!("export HOME=$PWD\n{line} a.acl")).exits(0);
        let all = [("xdg", sandbox.cache_home().join("vcgen"))].into_iter();
        let all = all.chain([".cache/vcgen", "flag", "set"].map(|it| (it, sandbox.path(it))));
        all.filter(|(_, path)| path.exists()).map(|(name, _)| name).collect::<Vec<_>>()
    };
    assert_eq!(places("vcgen verify"), ["xdg"]);
    assert_eq!(places("export XDG_CACHE_HOME=; vcgen verify"), [".cache/vcgen"]);
    assert_eq!(places("vcgen verify --config set.toml"), ["set"]);
    assert_eq!(places("vcgen verify --config set.toml --cache-dir flag"), ["flag"]);
    assert!(places("vcgen verify --no-cache --cache-dir flag").is_empty());
}

fn a_denial_fires_only_on_its_own_kind() {
    for (program, command, denied) in [
        (TRUSTING, "verify --deny warnings", json!([])),
        (TRUSTING, "verify --deny warnings,assumptions", json!(["assumptions"])),
        (VACUOUS, "verify --deny assumptions", json!([])),
        (VACUOUS, "verify --deny warnings --deny assumptions", json!(["warnings"])),
        (IDLE_REFERENCE, "check", json!([])),
        (IDLE_REFERENCE, "check --deny warnings", json!(["warnings"])),
    ] {
        let fired = !items(&denied).is_empty();
        let run = Sandbox::of(program).run(&format!("{command} --format json a.acl"));
        let report = run.exits(fired.into()).json();
        assert_eq!((&report["denied"], report["result"] == "failed"), (&denied, fired));
    }
    Sandbox::of(TRUSTING).run("check --deny assumptions a.acl").exits(2).complains("`verify`");
}

fn read(sandbox: &Sandbox, name: &str) -> String {
    fs::read_to_string(sandbox.path(name)).unwrap()
}

fn report_files_are_written_whatever_the_result() {
    let cases = [("assert true", 0, "proved"), ("assert false", 1, "failed"), ("(", 2, "error")];
    for (program, code, result) in cases {
        let sandbox = Sandbox::of(program).with("old.txt", "stale");
        symlink("old.txt", sandbox.path("link")).unwrap();
        let flags = "--report json=out/a=b.json --report junit=out/j.xml --report human=link";
        let run = sandbox.run(&format!("verify a.acl {flags}")).exits(code);
        assert_eq!(read(&sandbox, "old.txt"), run.stdout);
        assert!(read(&sandbox, "out/a=b.json").contains(&format!(r#""result": "{result}""#)));
        assert!(read(&sandbox, "out/j.xml").contains("<testsuites"));
        assert_eq!(fs::read_dir(sandbox.path("out")).unwrap().count(), 2);
        assert_eq!(run.stderr, "", "a log gets no progress bar");
    }
}

fn a_bad_report_path_stops_the_run_before_any_proof() {
    let sandbox = Sandbox::of("assert true").with("folder/file", "");
    for path in ["folder", "new/", "folder/file/below", "a.acl", "./good.xml"] {
        let flags = format!("--format json --report junit=good.xml --report json={path}");
        let run = sandbox.run(&format!("verify a.acl {flags}")).exits(2);
        assert_eq!(run.prints(&format!("cannot write `{path}`")).json()["bodies"], json!([]));
        assert!(read(&sandbox, "good.xml").contains(&format!("cannot write `{path}`")));
    }
    assert_eq!(read(&sandbox, "a.acl"), "assert true");
}

fn settings_are_found_above_and_flags_win() {
    let settings = "paths = ['src']\nmode = 'partial'\ntimeout = 20\nmemory = 999\njobs = 1\n\
                    stability = 0\ndeny = ['assumptions']";
    let sandbox =
        Sandbox::of(TRUSTING).with("src/deep/b.acl", ENDLESS).with("vcgen.toml", settings);
    let report = sandbox.run("verify --format json").exits(0).json();
    assert_eq!(report["files"], json!(["src/deep/b.acl"]));
    sandbox.shell("cd src/deep && vcgen verify").exits(0).prints("partial correctness only");
    sandbox.run("check").exits(0).prints("1 file");
    sandbox.run("verify --mode total").exits(1);
    sandbox.run("verify a.acl").exits(1);
    sandbox.run("verify a.acl --deny warnings").exits(0);
    sandbox.run("verify a.acl --no-config").exits(0);
    sandbox.run("verify --no-config").exits(2).complains("no PATH");
    let sandbox = sandbox.with("src/other.toml", "paths = ['deep']\ntimeout = 20.5");
    sandbox.run("verify --config src/other.toml").exits(1).prints("src/deep/b.acl");
    sandbox.run("verify a.acl --config absent.toml").exits(2).complains("`absent.toml`");
}

fn bad_settings_name_the_file_the_line_and_the_key() {
    for (text, line, key) in [
        ("time-out = 3", 2, "time-out"),
        ("[limits]\njobs = 1", 2, "limits"),
        ("mode = 'full'", 2, "mode"),
        ("mode = total", 2, "mode"),
        ("timeout = 0", 2, "timeout"),
        ("timeout = nan", 2, "timeout"),
        ("jobs = 0", 2, "jobs"),
        ("paths = 'src'", 2, "paths"),
        ("memory = 100", 2, "memory"),
        ("deny = [\n'warnings',\n'all']\njobs = 1", 4, "deny"),
    ] {
        let sandbox =
            Sandbox::of("assert true").with("vcgen.toml", format!("memory = 999\n{text}"));
        let run = sandbox.run("verify a.acl").exits(2);
        run.prints(&format!("vcgen.toml:{line}:")).prints(&format!("`{key}`"));
    }
}

/// Into `1.json` and on.
pub(crate) fn run_shards(sandbox: &Sandbox, count: usize, flags: &str) {
    for index in 1..=count {
        sandbox.run(&format!("verify {flags} --shard {index}/{count} --report json={index}.json"));
    }
}

fn a_merged_report_equals_the_unsharded_one() {
    let library = "fun double(n: int): int { n + n }
        lemma even(n: int) ensures double(n) % 2 == 0 {}
        proc shared(n: int) { even(n); assume n > 3 }";
    let main = format!(
        "include \"lib.inc\";\n{}{VACUOUS}\n{TRUSTING}\n{IDLE_REFERENCE}
        proc set(x: &int, y: &int) ensures x < y {{ x := 0; y := 1 }} | (x alias y) same
        proc outer(n: int) {{ proc inner(k: int) {{ assert k == k }} inner(n) }}
        assert 1 < 2",
        steps()
    );
    let sandbox = Sandbox::of(main).with("lib.inc", library).with("bad.acl", "var x = y");
    let sandbox = sandbox.with("z.acl", format!("include \"lib.inc\";\n{}", steps()));
    for (flags, code) in [
        ("z.acl a.acl", 1),
        ("a.acl bad.acl z.acl", 2),
        ("z.acl", 0),
        ("z.acl --deny assumptions", 1),
        ("z.acl --only shared --only add1", 0),
        ("z.acl --only shared --only even", 0),
    ] {
        assert!(items(&same_when_merged(&sandbox, flags, code)["bodies"]).len() > 1);
    }
}

/// The JSON report of the unsharded run.
#[track_caller]
pub(crate) fn same_when_merged(sandbox: &Sandbox, flags: &str, code: i32) -> Value {
    run_shards(sandbox, 3, flags);
    let both = |format| {
        let commands = [format!("verify {flags}"), "merge 3.json 1.json 2.json".to_owned()];
        commands.map(|command| sandbox.run(&format!("{command} --format {format}")).exits(code))
    };
    let [whole, merged] = both("human").map(|run| run.stdout);
    assert_eq!(merged, whole, "{flags}");
    let [whole, merged] = both("json").map(|run| run.findings());
    assert_eq!(merged, whole, "{flags}");
    whole
}

fn an_empty_shard_succeeds() {
    let sandbox = Sandbox::of("assert true");
    let shard = |index| {
        let flags = format!("--format json --shard {index}/2 --report json={index}.json");
        items(&sandbox.run(&format!("verify a.acl {flags}")).exits(0).json()["bodies"]).len()
    };
    assert_eq!(shard(1) + shard(2), 1);
    let merged = sandbox.run("merge 1.json 2.json --format json").exits(0).json();
    assert_eq!(column(&merged["bodies"], "status"), json!(["proved"]));
}

fn merge_refuses_missing_repeated_and_corrupt_shards() {
    let sandbox = Sandbox::of(steps() + "assert false");
    run_shards(&sandbox, 3, "a.acl");
    sandbox.run("verify a.acl --shard 1/1 --report json=one.json").exits(1);
    sandbox.run("verify a.acl --report json=whole.json").exits(1);
    sandbox.run("merge one.json").exits(1);
    let refuses = |names: &str, why: &str| {
        sandbox.run(&format!("merge {names} --report junit=out.xml")).exits(2).complains(why);
        assert!(read(&sandbox, "out.xml").contains(why));
    };
    refuses("1.json 3.json", "shard 2 of 3 is missing");
    refuses("2.json", "shards 1, 3 of 3 are missing");
    refuses("1.json 2.json 3.json 2.json", "shard 2 is repeated");
    refuses("1.json 2.json 3.json 4.json", "cannot read `4.json`");
    refuses("whole.json", "is not the report of a run with `--shard`");
    let text = read(&sandbox, "one.json");
    let edited = |edit: fn(&mut Value)| {
        let mut report = serde_json::from_str(&text).unwrap();
        edit(&mut report);
        report.to_string()
    };
    let lose_last_body = |it: &mut Value| {
        it["bodies"].as_array_mut().unwrap().pop();
        it["manifest"]["routines"].as_array_mut().unwrap().pop();
        it["result"] = json!("proved");
    };
    for (damaged, why) in [
        (String::new(), "is corrupt"),
        (text[..text.len() / 2].to_owned(), "is corrupt"),
        (edited(|it| it["result"] = json!("proved")), "is corrupt"),
        (edited(|it| it["shard"]["index"] = json!(2)), "is corrupt"),
        (edited(|it| it["version"] = json!(2)), "has version 2"),
        (edited(lose_last_body), "a body is in none of them"),
    ] {
        fs::write(sandbox.path("damaged.json"), damaged).unwrap();
        refuses("damaged.json", why);
    }
}

fn merge_refuses_shards_of_different_runs() {
    let sandbox = Sandbox::of(steps()).with("b.acl", "assert true");
    run_shards(&sandbox, 2, "a.acl");
    sandbox.run("merge 1.json 2.json").exits(0);
    let harmless = "--jobs 1 --no-cache --timeout 10 --memory 2048";
    sandbox.run(&format!("verify a.acl --shard 2/2 {harmless} --report json=2.json")).exits(0);
    sandbox.run("merge 1.json 2.json").exits(0);
    for (command, what) in [
        ("vcgen verify --shard 2/3", "the number of shards"),
        ("vcgen verify --shard 2/2 --mode partial", "the mode"),
        ("vcgen verify --shard 2/2 b.acl", "the list of files"),
        ("vcgen verify --shard 2/2 --only add1", "`--only`"),
        ("vcgen verify --shard 2/2 --deny warnings", "`--deny`"),
        ("vcgen verify --shard 2/2 --no-infer", "`--no-infer`"),
        ("vcgen verify --shard 2/2 --timeout 10.5", "`--timeout`"),
        ("vcgen verify --shard 2/2 --memory 999", "`--memory`"),
        ("vcgen verify --shard 2/2 --stability 1", "`--stability`"),
        ("vcgen verify --shard 2/2 --short-cuts false", "`--short-cuts`"),
        ("echo '// new' >>a.acl; vcgen verify --shard 2/2", "the text of a file"),
    ] {
        sandbox.shell(&format!("{command} a.acl --report json=2.json")).exits(0);
        sandbox.run("merge 1.json 2.json").exits(2).complains(&format!("{what} differs"));
    }
}

/// The fenced blocks of one language in `docs/ci.md`.
fn documented(language: &str) -> Vec<String> {
    let page = fs::read_to_string(workspace().join("docs/ci.md")).unwrap();
    let blocks = page.split("```").filter_map(|it| it.strip_prefix(&format!("{language}\n")));
    blocks.map(str::to_owned).collect()
}

fn recipe(position: usize) -> Yaml {
    YamlLoader::load_from_str(&documented("yaml")[position]).unwrap().remove(0)
}

/// A recipe's commands, and the paths that it hands on.
struct Pipeline {
    /// For each shard, its script and the file or folder that it uploads.
    shards: Vec<(String, String)>,
    cache: String,
    merge: String,
    reports: Vec<String>,
}

impl Pipeline {
    /// Each job has a checkout of its own, and the last gets only what the others upload.
    fn run(&self, program: &str, jobs: usize) -> Option<i32> {
        let checkout = || Sandbox::new().with("vcgen.toml", &documented("toml")[0]);
        let last = checkout();
        for (script, upload) in &self.shards[..jobs] {
            let job = checkout().with("proofs/a.acl", program);
            job.shell(script);
            let cached = job.path(&self.cache).exists();
            assert!(cached || !read(&job, upload).contains(r#""status": "proved""#), "no cache");
            assert!(!job.cache_home().join("vcgen").exists());
            fs::copy(job.path(upload), last.path(upload)).unwrap();
        }
        let code = last.shell(&self.merge).code;
        self.reports.iter().for_each(|name| assert_ne!(read(&last, name), ""));
        code
    }

    fn assert_gates(&self) {
        let all = self.shards.len();
        assert_eq!(self.run(&steps(), all), Some(0));
        assert_eq!(self.run(&(steps() + "assert false"), all), Some(1));
        assert_eq!(self.run(&steps(), all - 1), Some(2));
        assert_eq!(self.run(&steps(), 0), Some(2));
    }
}

fn text(value: &Yaml) -> String {
    value.as_str().unwrap().to_owned()
}

fn vcgen_commands<'a>(lines: impl Iterator<Item = &'a Yaml>) -> String {
    let lines = lines.filter_map(Yaml::as_str).filter(|it| it.starts_with("vcgen "));
    lines.collect::<Vec<_>>().join(" && ")
}

fn the_github_recipe_gates() {
    let jobs = &recipe(0)["jobs"];
    let steps = |job: &str| jobs[job]["steps"].as_vec().unwrap().iter();
    let script = |job| vcgen_commands(steps(job).map(|it| &it["run"]));
    let input = |job, action, key: &str| {
        let step =
            steps(job).find(|it| it["uses"].as_str().is_some_and(|it| it.starts_with(action)));
        text(&step.unwrap()["with"][key])
    };
    let shard = |index: &Yaml| {
        let index = index.as_i64().unwrap().to_string();
        let fill = |text: String| text.replace("${{ matrix.shard }}", &index);
        (fill(script("prove")), fill(input("prove", "actions/upload-artifact", "path")))
    };
    let indexes = jobs["prove"]["strategy"]["matrix"]["shard"].as_vec().unwrap();
    // GitHub counts a skipped job as passed.
    assert_eq!(text(&jobs["gate"]["if"]), "always()");
    let pipeline = Pipeline {
        shards: indexes.iter().map(shard).collect(),
        cache: input("prove", "actions/cache/save", "path"),
        merge: script("gate"),
        reports: vec![input("gate", "actions/upload-artifact", "path")],
    };
    pipeline.assert_gates();
}

fn the_gitlab_recipe_gates() {
    let recipe = recipe(1);
    let (prove, gate) = (&recipe["prove"], &recipe["gate"]);
    let script = |job: &Yaml| vcgen_commands(job["script"].as_vec().unwrap().iter());
    let count = prove["parallel"].as_i64().unwrap();
    let shard = |index: i64| {
        let upload = text(&prove["artifacts"]["paths"][0]);
        let script = format!("CI_NODE_INDEX={index} CI_NODE_TOTAL={count}\n{}", script(prove));
        (script, upload.replace("$CI_NODE_INDEX", &index.to_string()))
    };
    let pipeline = Pipeline {
        shards: (1..=count).map(shard).collect(),
        cache: text(&prove["cache"]["paths"][0]),
        merge: script(gate),
        reports: vec![text(&gate["artifacts"]["reports"]["junit"])],
    };
    pipeline.assert_gates();
}
