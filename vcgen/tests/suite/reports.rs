//! The formats for CI systems, the JSON schema and the alias matrix.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Trial;
use roxmltree::Document;
use serde_json::{Value, json};

use crate::processes::hard_procedure;
use crate::sandbox::{Run, Sandbox, column, items, workspace};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        a_proof_is_a_success_everywhere,
        a_refutation_is_a_failure_on_its_line,
        a_timeout_is_a_failure_everywhere,
        a_dead_solver_is_an_error_everywhere,
        a_rejected_file_is_an_error_beside_a_proved_one,
        an_only_that_matches_nothing_is_an_error_everywhere,
        a_denial_is_a_failure_everywhere,
        users_text_stays_text,
        a_run_that_read_no_file_has_only_notifications,
        a_related_place_always_has_text,
        a_fingerprint_survives_an_edit_above,
        paths_start_at_the_root_of_the_repository,
        the_summary_lists_what_annotations_cannot,
        the_summary_keeps_users_text_as_code,
        a_summary_too_large_says_what_it_leaves_out,
        the_github_recipe_serves_a_fork,
        bodies_of_one_name_are_different_cases,
        the_schemas_reject_what_is_wrong,
        the_matrix_blames_one_clause_of_one_body,
        the_matrix_lists_only_what_is_excluded,
        the_matrix_marks_a_body_that_never_runs,
        the_matrix_summarises_a_huge_space,
        the_summary_names_what_a_result_rests_on,
    ]
}

const RIGHT: &str = "proc right(n: int) { assert n + 1 > n }\n";
const WRONG: &str = "proc wrong(n: int) {\n  assert n > 0\n}\n";

fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn validate(schema: &Path, document: &Value) -> Result<(), String> {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.enable_format_assertions();
    compiler.add_resource("urn:schema", read_json(schema)).unwrap();
    let index = compiler.compile("urn:schema", &mut schemas).unwrap();
    schemas.validate(document, index).map_err(|error| format!("{error:#}"))
}

fn report_schema() -> PathBuf {
    workspace().join("docs/report.schema.json")
}

/// OASIS's schema, which the package `serde-sarif` holds.
fn sarif_schema() -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--format-version=1", "--offline", "--filter-platform=host-tuple"]);
    let metadata = Run::from(cargo.current_dir(workspace()).output().unwrap()).json();
    let package = items(&metadata["packages"]).iter().find(|it| it["name"] == "serde-sarif");
    Path::new(package.unwrap()["manifest_path"].as_str().unwrap()).with_file_name("src/schema.json")
}

/// What GitHub requires beyond the schema.
fn assert_fit_for_code_scanning(run: &Value) {
    let is_text = |value: &Value| value.as_str().is_some_and(|text| !text.is_empty());
    let rules = items(&run["tool"]["driver"]["rules"]);
    for result in items(&run["results"]) {
        let rule = rules.iter().find(|rule| rule["id"] == result["ruleId"]).unwrap();
        for part in ["shortDescription", "fullDescription", "help"] {
            assert!(is_text(&rule[part]["text"]), "{rule}");
        }
        assert!(is_text(&result["partialFingerprints"]["primaryLocationLineHash"]), "{result}");
        let place = &result["locations"][0]["physicalLocation"];
        assert!(is_text(&place["artifactLocation"]["uri"]), "{result}");
        assert!(place["region"]["startLine"].is_u64(), "{result}");
        for told in items(&result["relatedLocations"]).iter().chain([result]) {
            assert!(is_text(&told["message"]["text"]), "{result}");
        }
    }
}

/// One run in every format, each valid.
struct Reports {
    human: String,
    junit: String,
    /// Its one run.
    sarif: Value,
    github: String,
}

impl Reports {
    fn of(sandbox: &Sandbox, arguments: &str, code: i32) -> Self {
        let files = ["json", "junit", "sarif", "github"].map(|it| format!("--report {it}={it}"));
        let human = sandbox.run(&format!("verify {arguments} {}", files.join(" "))).exits(code);
        let text = |name| fs::read_to_string(sandbox.path(name)).unwrap();
        let sarif = read_json(&sandbox.path("sarif"));
        validate(&sarif_schema(), &sarif).unwrap();
        assert_fit_for_code_scanning(&sarif["runs"][0]);
        validate(&report_schema(), &read_json(&sandbox.path("json"))).unwrap();
        let (junit, github) = (text("junit"), text("github"));
        Self { human: human.stdout, junit, sarif: sarif["runs"][0].clone(), github }
    }

    /// Each test case's name, with its fault's tag and type.
    fn cases(&self) -> Vec<String> {
        let document = Document::parse(&self.junit).unwrap();
        let describe = |case: roxmltree::Node| {
            let name = case.attribute("name").unwrap();
            case.first_element_child().map_or(name.to_owned(), |it| {
                format!("{name}: {} {}", it.tag_name().name(), it.attribute("type").unwrap())
            })
        };
        document.descendants().filter(|it| it.has_tag_name("testcase")).map(describe).collect()
    }

    /// SARIF has errors of just these rules, and GitHub as many.
    #[track_caller]
    fn assert_errors(&self, rules: &[&str]) {
        let errors = items(&self.sarif["results"]).iter().filter(|it| it["level"] == "error");
        assert_eq!(errors.map(|it| &it["ruleId"]).collect::<Vec<_>>(), rules);
        let annotations = self.github.lines().filter(|it| it.starts_with("::error "));
        assert_eq!(annotations.count(), rules.len(), "{}", self.github);
        let summary = self.github.lines().last().unwrap();
        assert_eq!(summary.starts_with("proved: "), rules.is_empty(), "{summary}");
    }

    fn ran_to_the_end(&self) -> bool {
        self.sarif["invocations"][0]["executionSuccessful"].as_bool().unwrap()
    }
}

fn a_proof_is_a_success_everywhere() {
    let reports = Reports::of(&Sandbox::of(RIGHT), "a.acl", 0);
    assert_eq!(reports.cases(), ["right"]);
    reports.assert_errors(&[]);
    assert!(reports.ran_to_the_end());
}

fn a_refutation_is_a_failure_on_its_line() {
    let reports = Reports::of(&Sandbox::of(format!("{RIGHT}{WRONG}")), "./a.acl", 1);
    assert_eq!(reports.cases(), ["right", "wrong: failure refuted"]);
    reports.assert_errors(&["assertion"]);
    let place = &reports.sarif["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "a.acl");
    let region = json!({"startLine": 3, "startColumn": 10, "endLine": 3, "endColumn": 15});
    assert_eq!(place["region"], region);
    let start = "::error file=a.acl,line=3,endLine=3,col=10,endColumn=15,title=assertion of wrong";
    assert!(reports.github.starts_with(start), "{}", reports.github);
}

fn a_timeout_is_a_failure_everywhere() {
    let reports = Reports::of(&Sandbox::of(hard_procedure()), "a.acl --timeout 0.1", 1);
    assert_eq!(reports.cases(), ["hard: failure timeout"]);
    reports.assert_errors(&["assertion"]);
}

fn a_dead_solver_is_an_error_everywhere() {
    let sandbox = Sandbox::of(hard_procedure());
    // The kernel kills each worker after a second of work.
    let line = "ulimit -t 1; vcgen verify a.acl --timeout 1000 --format junit --report sarif=sarif \
                --report github=github";
    let junit = sandbox.shell(line).exits(3).stdout;
    let sarif = read_json(&sandbox.path("sarif"))["runs"][0].clone();
    let github = fs::read_to_string(sandbox.path("github")).unwrap();
    let reports = Reports { human: String::new(), junit, sarif, github };
    assert_eq!(reports.cases(), ["error: error error", "hard: error error"]);
    reports.assert_errors(&["error", "assertion"]);
    assert!(!reports.ran_to_the_end());
}

fn a_rejected_file_is_an_error_beside_a_proved_one() {
    let sandbox = Sandbox::of(RIGHT).with("b.acl", "proc skipped() { x := 1 }");
    let reports = Reports::of(&sandbox, "a.acl b.acl", 2);
    assert_eq!(reports.cases(), ["error at b.acl:1:18: error error", "right"]);
    reports.assert_errors(&["error"]);
    assert!(reports.ran_to_the_end());
    assert!(!Reports::of(&sandbox, "a.acl b.acl gone.acl", 2).ran_to_the_end());
}

fn an_only_that_matches_nothing_is_an_error_everywhere() {
    let reports = Reports::of(&Sandbox::of(RIGHT), "a.acl --only absent", 2);
    assert_eq!(reports.cases(), ["error: error error"]);
    reports.assert_errors(&["error"]);
}

fn a_denial_is_a_failure_everywhere() {
    let sandbox = Sandbox::of("proc trusting(n: int) { assume n > 0; assert n >= 0 }");
    let allowed = Reports::of(&sandbox, "a.acl", 0);
    allowed.assert_errors(&[]);
    assert!(allowed.github.starts_with("::notice file=a.acl,line=1,"), "{}", allowed.github);
    let denied = Reports::of(&sandbox, "a.acl --deny assumptions", 1);
    let fired = "the rule `--deny assumptions` fired";
    assert_eq!(denied.cases(), ["trusting", &format!("{fired}: failure denied")]);
    denied.assert_errors(&["denied"]);
    assert!(denied.human.contains(fired), "{}", denied.human);
}

fn users_text_stays_text() {
    let name = "in/x%0A,y=<&\"]]>\r\n::notice::{0}[a](b)\u{1b}\u{ffff}#?.acl";
    let program = "proc p(s: string) { assert s != \"</failure>%25\\n::notice::{0}\" }";
    let reports = Reports::of(&Sandbox::new().with(name, program), "in", 1);
    assert_eq!(reports.cases(), ["p: failure refuted"]);
    let document = Document::parse(&reports.junit).unwrap();
    let failure = document.descendants().find(|it| it.has_tag_name("failure")).unwrap();
    assert!(failure.text().unwrap().contains("in/x%0A,y=<&\"]]>\u{fffd}\n"), "{failure:?}");
    assert!(failure.text().unwrap().contains("</failure>%25"), "{failure:?}");

    reports.assert_errors(&["assertion"]);
    assert_eq!(reports.github.lines().count(), 2, "{}", reports.github);
    assert!(!reports.github.contains(['\r', '\u{1b}']));
    let (properties, message) = reports.github["::error ".len()..].split_once("::").unwrap();
    assert!(properties.starts_with("file=in/x%250A%2Cy=<&\"]]>\u{fffd}%0A%3A%3Anotice%3A%3A"));
    assert!(message.contains("</failure>%2525"), "{message}");

    let result = &reports.sarif["results"][0];
    let uri = result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].as_str();
    assert_eq!(percent_encoding::percent_decode_str(uri.unwrap()).decode_utf8().unwrap(), name);
    assert!(!uri.unwrap().contains([':', '#', '?']));
    assert!(result["message"]["text"].as_str().unwrap().contains(r"{{0}}\[a\](b)"), "{result}");
}

fn a_run_that_read_no_file_has_only_notifications() {
    let reports = Reports::of(&Sandbox::new(), "--no-config", 2);
    assert_eq!(reports.sarif["results"], json!([]));
    assert!(reports.sarif["invocations"].to_string().contains("no PATH is given"));
    assert!(!reports.ran_to_the_end());
}

fn a_related_place_always_has_text() {
    let program = "proc p(x: &int, y: &int) requires disjoint(x, y) { x := y }\nvar z = 0; p(z, z)";
    let reports = Reports::of(&Sandbox::of(program), "a.acl", 1);
    reports.assert_errors(&["precondition"]);
    assert_eq!(items(&reports.sarif["results"][0]["relatedLocations"]).len(), 1);
}

fn a_fingerprint_survives_an_edit_above() {
    let fingerprints = |above: &str| {
        let program = format!("{above}{WRONG}{}", WRONG.replace("wrong", "worse"));
        let log = Sandbox::of(program).run("verify a.acl --format sarif").exits(1).json();
        column(&log["runs"][0]["results"], "partialFingerprints")
    };
    let before = fingerprints("");
    assert_ne!(before[0], before[1]);
    assert_eq!(fingerprints(RIGHT), before);
}

fn paths_start_at_the_root_of_the_repository() {
    let sandbox = Sandbox::new().with("repo/.git/HEAD", "").with("repo/sub/notes", "");
    let sandbox = sandbox.with("repo/src/a.acl", WRONG).with("outside.acl", WRONG);
    let outside = sandbox.path("outside.acl").canonicalize().unwrap();
    let outside = outside.to_str().unwrap();
    sandbox.shell("ln -s src repo/link").exits(0);
    for (folder, given, expected) in [
        ("repo", "sub/../src/./a.acl", "src/a.acl"),
        ("repo", "link/a.acl", "src/a.acl"),
        ("repo", "$PWD/src/a.acl", "src/a.acl"),
        ("repo/sub", "../src/a.acl", "src/a.acl"),
        ("repo/src", "a.acl", "src/a.acl"),
        ("repo", "../outside.acl", outside),
    ] {
        let run =
            |format| sandbox.shell(&format!("cd {folder}; vcgen verify {given} --format {format}"));
        run("github").prints(&format!("::error file={expected},line=2,"));
        let log = run("sarif").json();
        let place = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
        let uri = place["artifactLocation"]["uri"].as_str().unwrap();
        assert_eq!(uri.trim_start_matches("file://"), expected);
    }
}

fn the_summary_lists_what_annotations_cannot() {
    let wrong: String = (0..12).map(|n| WRONG.replace("wrong", &format!("wrong{n}"))).collect();
    let sandbox = Sandbox::of(format!("{RIGHT}{wrong}"));
    let run = sandbox.run("verify a.acl --format github --report markdown=summary.md");
    run.exits(1).prints("GitHub shows 10 annotations");
    let summary = sandbox.read("summary.md");
    let rows = |start| summary.lines().filter(|line| line.starts_with(start)).count();
    assert_eq!(["| error |", "| refuted |", "| proved |"].map(rows), [12, 12, 1], "{summary}");
    assert!(summary.starts_with("## vcgen: failed\n"), "{summary}");
    assert!(summary.contains("| `a.acl:36:10` | `assertion of wrong11: refuted` |"), "{summary}");
}

fn the_summary_keeps_users_text_as_code() {
    let sandbox = Sandbox::new().with("in/`<b>|@all``\n# [x](y).acl", RIGHT);
    let run = sandbox.run("verify in --format markdown").exits(0);
    run.prints("\n| proved | ``` in/`<b>\\|@all`` ```<br>`# [x](y).acl:1` | `right` |\n");
}

fn a_summary_too_large_says_what_it_leaves_out() {
    let missing = |n| format!("{}{n}.acl ", "gone/".repeat(150));
    let paths: String = (0..700).map(missing).collect();
    let run = Sandbox::new().run(&format!("check --format markdown {paths}")).exits(2);
    let shown = run.stdout.lines().filter(|line| line.starts_with("| error |")).count();
    assert!(shown > 0 && run.stdout.len() <= 1 << 20);
    run.prints(&format!("**{} rows are left out**", 700 - shown));
}

fn the_github_recipe_serves_a_fork() {
    let page = fs::read_to_string(workspace().join("docs/ci.md")).unwrap();
    let recipe = page.split("```yaml").nth(1).unwrap().split("```").next().unwrap();
    assert!(!recipe.contains("vars.") && !recipe.contains("secrets."));
    assert!(recipe.contains(r#"--report markdown="$GITHUB_STEP_SUMMARY""#));
}

fn bodies_of_one_name_are_different_cases() {
    let program = format!("proc one() {{ {WRONG} }}\nproc two() {{ proc wrong() {{ }} }}");
    let cases = Reports::of(&Sandbox::of(program), "a.acl", 1).cases();
    assert_eq!(cases, ["one", "wrong: failure unproved", "two", "wrong #2"]);
}

fn the_schemas_reject_what_is_wrong() {
    let sandbox = Sandbox::of(WRONG);
    validate(&report_schema(), &sandbox.run("check a.acl --format json").json()).unwrap();
    let mut report = sandbox.run("verify a.acl --format json").json();
    report["bodies"][0]["obligations"][0]["status"] = json!("fine");
    assert!(validate(&report_schema(), &report).is_err());
    let mut log = sandbox.run("verify a.acl --format sarif").json();
    log["runs"][0]["results"][0]["level"] = json!("fine");
    assert!(validate(&sarif_schema(), &log).is_err());
}

/// Of the first body.
fn matrix(program: &str) -> Value {
    let report = Sandbox::of(program).run("verify a.acl --format json").json();
    validate(&report_schema(), &report).unwrap();
    assert_eq!(report["errors"], json!([]));
    report["bodies"][0]["alias_matrix"].clone()
}

fn the_matrix_blames_one_clause_of_one_body() {
    let matrix = matrix(
        "proc p(x: &int, y: &int)\n ensures x == 1\n ensures y == 2\n\
         { x := 1; y := 2; assert y > 0 } | (x alias y) { x := 2 }",
    );
    assert_eq!(column(&matrix["ensures"], "line"), json!([2, 3]));
    let cells = json!([["proved", "proved"], ["refuted", "proved"]]);
    assert_eq!(column(&matrix["rows"], "ensures"), cells);
    assert_eq!(column(&matrix["rows"], "rest"), json!(["proved", null]));
    assert_eq!(matrix["excluded"], json!([]));
    assert_eq!(self::matrix(RIGHT), Value::Null);
}

fn the_matrix_lists_only_what_is_excluded() {
    let with = |clause| matrix(&format!("proc p(x: &int, y: &int) {clause} {{ x := y }}"));
    for clause in ["requires disjoint(x, y)", "requires x < y"] {
        let matrix = with(clause);
        assert_eq!(matrix["excluded"], json!(["(x alias y)"]), "{clause}");
        assert_eq!(matrix["complete"], true);
    }
    let open = with("requires x <= y");
    assert_eq!(open["excluded"], json!([]));
    assert!(open["coverage"].is_string() && open["coverage"] != "proved", "{open}");
}

fn the_matrix_marks_a_body_that_never_runs() {
    let matrix = matrix("proc p(x: &int, y: &int) requires x < y { x := y } | (x alias y) same");
    assert_eq!(column(&matrix["rows"], "dead"), json!([false, true]));
    assert_eq!(matrix["excluded"], json!(["(x alias y)"]));
}

fn the_matrix_summarises_a_huge_space() {
    let names: Vec<_> = (0..24).map(|n| format!("x{n}")).collect();
    let (parameters, all) = (names.join(": &int, "), names.join(", "));
    let writes = names.join(" := 0; ");
    let program =
        format!("proc p({parameters}: &int) requires disjoint({all}) {{ {writes} := 0 }}");
    assert_eq!(matrix(&program)["complete"], false);
    Sandbox::of(program).run("verify a.acl").exits(0).prints("; and at least 13 more\n");
}

fn the_summary_names_what_a_result_rests_on() {
    let program = "lemma bold(n: int) ensures n > 0 { }\nproc p(n: int) { bold(n); assert n > 0 }";
    let reports = Reports::of(&Sandbox::of(program), "a.acl --only p", 1);
    reports.assert_errors(&["rests-on", "postcondition"]);
    for text in [&reports.human, &reports.junit, &reports.github, &reports.sarif.to_string()] {
        assert!(text.contains("the result rests on `bold`"), "{text}");
    }
}
