//! The HTML report, as a browser sees it.

mod browser;

use std::fs;

use libtest_mimic::Trial;
use serde_json::json;

use crate::processes::hard_procedure;
use crate::sandbox::{Run, Sandbox, items};
use browser::Browser;

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        a_refutation_is_drawn_and_reached_by_keyboard,
        users_text_stays_text,
        what_is_not_proved_never_looks_proved,
        a_failure_among_500_procedures_is_near,
        shards_are_joined_into_a_page,
        long_conditions_are_cut,
    ]
}

const CLEAR: &str = "\
proc clear(a[]: &int, x: &int)
  requires len(a) == 2 && a[1] == 7 && a[2] == 8
  ensures a[1] == 0
  ensures a[2] == 8
{ a[1] := 0; x := 0 }
| (a alias x) same
";

const CAVEAT: &str = "A proof can rest on a claim that failed, such as an invariant or a contract.";

fn show(browser: &mut Browser, sandbox: &Sandbox, run: Run) {
    fs::write(sandbox.path("page.html"), run.stdout).unwrap();
    browser.open(&sandbox.path("page.html"));
    let leads_nowhere = "!document.getElementById(it.getAttribute('href').slice(1))";
    assert!(items(&browser.map("[href]", leads_nowhere)).iter().all(|it| it == false));
    assert_eq!(browser.texts("script, img, link, iframe, [src], [onerror]"), json!([]));
}

fn a_refutation_is_drawn_and_reached_by_keyboard() {
    let Some(mut browser) = Browser::start() else { return };
    let sandbox = Sandbox::of(CLEAR);
    show(&mut browser, &sandbox, sandbox.run("verify a.acl --format html").exits(1));
    assert_eq!(browser.texts("h1"), json!(["failed"]));
    assert_eq!(browser.texts(".line code"), json!(Vec::from_iter(CLEAR.lines())));
    assert_eq!(browser.texts("#f0-3 .status, #f0-4 .status"), json!(["✓ proved", "✗ refuted"]));
    assert_eq!(
        browser.texts(".matrix td:nth-child(2), .matrix td:nth-child(3)"),
        json!(["✓ proved", "✓ proved", "✓ proved", "✗ refuted"])
    );
    assert_eq!(
        browser.map("#b0 svg", "it.ariaLabel"),
        json!([
            "one array called a; one variable called x",
            "one array called a, with an element x"
        ])
    );
    assert_eq!(browser.texts("#problems svg text"), json!(["[…]", "a", "x"]));
    assert_eq!(browser.texts(".inputs .array :is(th, td)"), json!(["1", "2", "7", "8"]));
    assert_eq!(browser.texts("header .note"), json!([CAVEAT]));
    assert_eq!(items(&browser.texts("#slowest td a")).len(), 2);

    assert_eq!(browser.map("#b1 pre", "it.checkVisibility()"), json!([false]));
    browser.choose_by_keyboard("#problems a[href='#b1']");
    browser.choose_by_keyboard("#b1 .conditions summary");
    browser.await_truth("document.querySelector('#b1 pre').checkVisibility()");
    let conditions = browser.texts("#b1 pre")[0].as_str().unwrap().to_owned();
    assert!(conditions.contains("postcondition"), "{conditions}");
    sandbox.run("vc a.acl").prints(conditions.lines().last().unwrap());
}

fn users_text_stays_text() {
    let Some(mut browser) = Browser::start() else { return };
    let name = "\"'><img src=x onerror=alert(1)>&amp;`é`.acl";
    let comment = "// </code></style><script>document.title = 1</script><!-- &lt;";
    let program = format!("{comment}\u{202e}\u{1b}\nproc p(a: int, b: int) {{ assert a<b }}\n");
    let sandbox = Sandbox::new().with(name, program).with("z.acl", "include \"<script>.acl\"\n");
    show(&mut browser, &sandbox, sandbox.run("verify . --format html").exits(2));
    assert_eq!(browser.evaluate("document.title"), "vcgen: failed");
    assert!(browser.texts(".file summary")[0].as_str().unwrap().ends_with(name));
    assert_eq!(browser.texts("#f0-1 code"), json!([format!("{comment}\u{fffd}\u{fffd}")]));
    let command = browser.texts(".command")[0].as_str().unwrap().to_owned();
    sandbox.shell(&command).exits(1);
    assert_eq!(browser.texts("#f1-1 .status"), json!(["! error"]));
    assert!(browser.texts("#problems")[0].as_str().unwrap().contains("<script>.acl"));
}

fn what_is_not_proved_never_looks_proved() {
    let Some(mut browser) = Browser::start() else { return };
    // The kernel kills each worker after a second of work.
    for (line, code, status) in [
        ("vcgen verify a.acl --timeout 0.2 --format html", 1, "… timeout"),
        ("ulimit -t 1; vcgen verify a.acl --timeout 1000 --format html", 3, "! error"),
    ] {
        let sandbox = Sandbox::of(hard_procedure());
        show(&mut browser, &sandbox, sandbox.shell(line).exits(code));
        assert_eq!(browser.texts("h1"), json!(["failed"]));
        for place in ["#problems", ".body > summary", "#slowest", "#f0-1"] {
            assert_eq!(browser.texts(&format!("{place} .status"))[0], status, "{place}");
        }
    }
}

fn a_failure_among_500_procedures_is_near() {
    let Some(mut browser) = Browser::start() else { return };
    let claim = |at| if at == 400 { "n > 0" } else { "n + 1 > n" };
    let procedures = (0..500).map(|at| format!("proc p{at}(n: int) {{ assert {} }}\n", claim(at)));
    let sandbox = Sandbox::of(procedures.collect::<String>());
    show(&mut browser, &sandbox, sandbox.run("verify a.acl --format html").exits(1));
    assert_eq!(items(&browser.texts(".conditions")).len(), 500);
    assert_eq!(browser.texts(".body[open] > summary"), json!(["✗ refuted p400"]));
    browser.choose_by_keyboard("#problems a[href='#f0-401']");
    browser.await_truth(
        "(it => it.top >= 0 && it.bottom <= innerHeight)\
         (document.getElementById('f0-401').getBoundingClientRect())",
    );
    // A link to a proved body opens its fold.
    browser.evaluate("document.querySelector('#f0-7 a').click()");
    browser.await_truth("document.getElementById('b6').checkVisibility()");
}

fn shards_are_joined_into_a_page() {
    let sandbox = Sandbox::of(format!("{CLEAR}proc fine() {{ assert 1 < 2 }}\n"));
    sandbox.run("verify a.acl --shard 1/2 --report json=1.json");
    sandbox.run("verify a.acl --shard 2/2 --report json=2.json");
    sandbox.run("merge 1.json 2.json --report html=page.html").exits(1);
    let page = fs::read_to_string(sandbox.path("page.html")).unwrap();
    for part in ["✗ refuted", "class=\"matrix\"", "<td>7</td>", "id=\"f0-7\"", "Joined from"] {
        assert!(page.contains(part), "no {part} in {page}");
    }
    sandbox.run("verify a.acl --only fine --report html=page.html").exits(0);
    let page = fs::read_to_string(sandbox.path("page.html")).unwrap();
    assert!(page.contains("class=\"conditions\"") && !page.contains("Joined from shards"));
}

fn long_conditions_are_cut() {
    let name = "n".repeat(2_000);
    let claims: Vec<_> = (1..40).map(|it| format!("assert {name} != {it}")).collect();
    let sandbox = Sandbox::of(format!(
        "proc p({name}: int) requires {name} < 0 {{\n{}\n}}\n",
        claims.join(";\n")
    ));
    let page = sandbox.run("verify a.acl --format html").exits(0).prints("are cut short").stdout;
    assert!(page.len() < 100_000, "{} bytes", page.len());
}
