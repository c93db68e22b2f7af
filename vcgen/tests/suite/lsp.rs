//! The language server, over its protocol.

mod editor;

use std::fs;
use std::os::unix::fs::symlink;

use libtest_mimic::Trial;
use serde_json::{Value, json};

use crate::processes::{eventually, hard_procedure};
use crate::sandbox::{Sandbox, column, items, workspace};
use editor::{Editor, PENDING, edited, frame, position, range, says};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        errors_follow_each_edit_in_utf16_columns,
        each_body_has_a_status_and_an_edit_withdraws_it,
        a_constant_that_may_fail_has_a_status,
        a_timeout_is_a_failure,
        bad_settings_are_an_error_and_prove_nothing,
        stale_proofs_are_stopped,
        a_killed_server_leaves_no_process,
        a_killed_prover_leaves_nothing_pending,
        includes_come_from_buffers_and_then_the_disk,
        what_was_inferred_is_shown_and_inserted,
        a_missing_alternative_is_derived,
        a_missing_import_is_added,
        names_are_followed_across_files,
        formatting_leaves_broken_text_alone,
        half_typed_text_gets_answers,
        bad_messages_are_refused_and_the_session_goes_on,
        each_path_to_a_file_has_its_own_verdict,
        a_file_with_two_texts_is_neither_included_nor_renamed,
        a_link_that_moves_is_followed,
        a_lost_change_withdraws_what_rested_on_the_text,
        a_message_beyond_reading_withdraws_every_verdict,
        a_change_with_an_id_is_still_a_change,
        uris_come_back_as_the_editor_spelt_them,
        an_editor_without_lenses_gets_statuses_as_diagnostics,
        a_definition_in_the_library_is_a_read_only_copy,
    ]
}

const PROVED: &str = "✓ proved";
const REFUTED: &str = "✗ failed: refuted";
const STOPPED: &str = "✗ failed: the prover stopped";

const EASY: &str = "proc one(x: &int) ensures x == 1 { x := 1 }\n";
const WRONG: &str = "proc one(x: &int) ensures x == 1 { x := 2 }\n";

fn errors_follow_each_edit_in_utf16_columns() {
    let mut editor = Editor::with("var x: int;\r\n/* é😀 */ x := missing\r\n");
    assert_eq!(column(&editor.errors().into(), "range"), json!([range(1, 15, 1, 22)]));
    assert!(editor.statuses().is_empty());
    editor.write("a.acl", "\u{feff}assert missing");
    assert_eq!(column(&editor.errors().into(), "range"), json!([range(0, 8, 0, 15)]));
    editor.write("a.acl", "var x: int;\r// é\rx := missing\r");
    assert_eq!(column(&editor.errors().into(), "range"), json!([range(2, 5, 2, 12)]));
    editor.write("a.acl", "var x: int; x := (");
    assert!(!editor.errors().is_empty());
    editor.write("a.acl", "var x: int; x := 1");
    assert!(editor.errors().is_empty());
    editor.leave();
}

fn each_body_has_a_status_and_an_edit_withdraws_it() {
    let text = "proc both(x: &int, y: &int)\n  requires x == 4 && y == 4\n  \
                /* 😀 */ ensures x == 5\n{ y := 0; x := x + 1 }\n| (x alias y) { x := x + 2 }\n";
    let mut editor = Editor::with(text);
    assert_eq!(editor.settled(), [PROVED, REFUTED]);
    assert_eq!(editor.ask("codeLens", json!({}))[1]["range"], range(4, 2, 4, 13));
    assert_eq!(column(&editor.errors().into(), "code"), json!(["postcondition"]));
    let hints = editor.hints();
    assert_eq!(column(&hints, "position"), json!([position(2, 25)]));
    assert!(hints[0]["label"].as_str().unwrap().starts_with("fails for x = 4"), "{hints}");
    assert!(editor.heard.iter().any(|it| it == "workspace/codeLens/refresh"));

    editor.write("a.acl", &text.replace("+ 2", "+ 1"));
    assert!(editor.errors().is_empty());
    assert_eq!(editor.hints(), json!([]));
    assert_eq!(editor.settled(), [PROVED, PROVED]);
    editor.write("a.acl", &text.replace("+ 1", "+ 2"));
    assert!(editor.statuses().iter().all(|it| it != PROVED));
    assert_eq!(editor.settled(), [REFUTED, REFUTED]);
    assert!(fs::read_dir(editor.sandbox.cache_home()).unwrap().next().is_some());
    editor.leave();
}

fn a_constant_that_may_fail_has_a_status() {
    let mut editor = Editor::with("const K = 1; const Q = K / 0; assert K == 1");
    assert_eq!(editor.settled(), [PROVED, REFUTED]);
    editor.leave();
}

fn configured(settings: &str, text: &str) -> Editor {
    let mut editor = Editor::start(Sandbox::new().with("vcgen.toml", settings));
    editor.write("a.acl", text);
    editor
}

fn a_timeout_is_a_failure() {
    let mut editor = configured("timeout = 0.05", &hard_procedure());
    assert_eq!(editor.settled(), ["✗ failed: timed out"]);
    assert!(!editor.errors().is_empty());
    editor.leave();
}

fn bad_settings_are_an_error_and_prove_nothing() {
    let mut editor = configured("timeout = 'soon'", EASY);
    assert_eq!(editor.settled(), [STOPPED]);
    assert!(says(&editor.errors()[0], "bad value for `timeout`"));
    fs::write(editor.sandbox.path("vcgen.toml"), "").unwrap();
    let changes = json!({ "changes": [{ "uri": editor.uri("vcgen.toml"), "type": 2 }] });
    editor.notify("workspace/didChangeWatchedFiles", changes);
    assert_eq!(editor.settled(), [PROVED]);
    editor.leave();
}

/// With a prover and a solver at work on a body that they cannot finish.
fn busy() -> Editor {
    let mut editor = configured("timeout = 1000", &(hard_procedure() + "proc idle() { skip }"));
    eventually("the idle body is proved", || editor.statuses() == [PENDING, PROVED]);
    eventually("a solver starts", || editor.server.workers().len() > 1);
    editor
}

fn stale_proofs_are_stopped() {
    let mut editor = busy();
    editor.write("a.acl", EASY);
    assert_eq!(editor.settled(), [PROVED]);
    eventually("the workers end", || editor.server.workers().is_empty());
    editor.leave();
}

fn a_killed_server_leaves_no_process() {
    let mut editor = busy();
    editor.process().kill().unwrap();
    eventually("the workers end", || editor.server.workers().is_empty());
}

fn a_killed_prover_leaves_nothing_pending() {
    let mut editor = busy();
    for worker in editor.server.workers() {
        let _ = rustix::process::kill_process(worker, rustix::process::Signal::KILL);
    }
    assert_eq!(editor.settled(), [STOPPED, PROVED]);
    assert!(says(&editor.errors()[0], "the prover stopped"));
    editor.leave();
}

fn includes_come_from_buffers_and_then_the_disk() {
    let mut editor = Editor::start(Sandbox::new().with("b é.acl", "const K = 1;"));
    editor.write("a.acl", "// one\ninclude \"b é.acl\";\nassert K == 1");
    assert_eq!(editor.settled(), [PROVED]);
    editor.write("b é.acl", "const K = 2;");
    assert_eq!(editor.settled(), [REFUTED]);
    editor.write("b é.acl", "const K = missing;");
    let error = editor.errors().remove(0);
    assert_eq!(error["range"]["start"], position(1, 0));
    let cause = json!({ "uri": editor.uri("b é.acl"), "range": range(0, 10, 0, 17) });
    assert_eq!(error["relatedInformation"][0]["location"], cause);

    editor.notify("textDocument/didClose", json!({ "textDocument": cause }));
    assert_eq!(editor.settled(), [PROVED]);
    assert_eq!(editor.diagnostics[&editor.uri("b é.acl")], json!([]));
    fs::write(editor.sandbox.path("b é.acl"), "const K = 3;").unwrap();
    assert_eq!(editor.settled(), [REFUTED]);
    editor.leave();
}

fn what_was_inferred_is_shown_and_inserted() {
    let mut editor = Editor::with(
        "proc count(n: int, i: &int)\n  requires n >= 0\n  ensures i == n\n{\n  i := 0;\n  \
         /* 😀 */ while i < n { i := i + 1 }\n}\n",
    );
    assert_eq!(editor.settled(), [PROVED]);
    let hints = editor.hints();
    assert_eq!(hints[0]["position"], position(5, 22));
    let text = editor.fix(5);
    assert!(text.contains("invariant") && text.contains("variant"), "{text}");
    assert!(items(&hints).iter().all(|it| text.contains(it["label"].as_str().unwrap())));
    assert_eq!(editor.settled(), [PROVED]);
    assert_eq!(editor.hints(), json!([]));
    editor.leave();
}

fn a_missing_alternative_is_derived() {
    let mut editor = Editor::with(
        "proc clear(x: &int, y: &int)\n  ensures x == 0 && y == 0\n{ x := 0; y := 0 } // 😀\n",
    );
    assert!(editor.settled()[0].starts_with("✗ failed"));
    assert!(editor.fix(0).ends_with("// 😀\n| (x alias y) same\n"));
    assert_eq!(editor.settled(), [PROVED, PROVED]);
    editor.leave();
}

fn a_missing_import_is_added() {
    let mut editor = Editor::with(
        "var g: int; var h: int;\nproc p(x: int /* 😀) */) { // proc p()\n  g := x;\n  h := x\n}\n",
    );
    assert!(editor.fix(2).contains("*/) imports (g) { // proc p()\n"));
    assert!(editor.fix(3).contains("*/) imports (g, h) { // proc p()\n"));
    assert!(editor.errors().is_empty());
    editor.leave();
}

fn names_are_followed_across_files() {
    let library = "/* 😀 */ const K = 1;";
    let user = "include \"b é.acl\";\n/* é😀 */ assert K == 1";
    let sandbox = Sandbox::new().with("b é.acl", library).with("closed.acl", user);
    let mut editor = Editor::start(sandbox.with("apart.acl", "// include\nconst K = 1;"));
    editor.write("a.acl", user);
    let context = json!({ "includeDeclaration": false });
    let at = json!({ "position": position(1, 17), "context": context, "newName": "Limit" });

    let declaration = json!({ "uri": editor.uri("b é.acl"), "range": range(0, 15, 0, 16) });
    assert_eq!(editor.ask("definition", at.clone()), declaration);
    let hover = editor.ask("hover", at.clone());
    assert_eq!(hover["range"], range(1, 17, 1, 18));
    assert!(hover["contents"]["value"].as_str().unwrap().contains("const K"), "{hover}");
    let users = json!([editor.uri("a.acl"), editor.uri("closed.acl")]);
    assert_eq!(column(&editor.ask("references", at.clone()), "uri"), users);

    let changes = &editor.ask("rename", at)["changes"];
    assert_eq!(changes.as_object().unwrap().len(), 3);
    for (name, text) in [("a.acl", user), ("closed.acl", user), ("b é.acl", library)] {
        assert_eq!(edited(text, &changes[editor.uri(name)]), text.replace('K', "Limit"));
    }
    editor.write("b é.acl", library);
    let outline = editor.ask("documentSymbol", json!({ "textDocument": declaration }));
    assert_eq!(column(&outline, "selectionRange"), json!([declaration["range"]]));
    editor.leave();
}

fn formatting_leaves_broken_text_alone() {
    let text = "// 😀\nvar   x:int;\nx:=1 // é😀";
    let options = json!({ "options": { "tabSize": 8, "insertSpaces": false } });
    let mut editor = Editor::with(text);
    let formatted = edited(text, &editor.ask("formatting", options.clone()));
    assert_eq!(formatted, "// 😀\nvar x: int;\nx := 1 // é😀\n");
    editor.write("a.acl", &formatted);
    assert_eq!(editor.ask("formatting", options.clone()), json!([]));
    editor.write("a.acl", "var   x:");
    assert_eq!(editor.ask("formatting", options), Value::Null);
    editor.leave();
}

/// `ask` fails on an error, so a panic that the server catches fails the test too.
fn half_typed_text_gets_answers() {
    let text = "var g: int; /* é😀 */ proc p(a[]: &int, x: &int) ensures x >= old(x) \
                { while x < len(a) invariant true { g := a[x] } } | (x, a) same";
    let mut editor = Editor::with("");
    for (at, character) in text.char_indices() {
        let without = [&text[..at], &text[at + character.len_utf8()..]].concat();
        for text in [&text[..at], &without] {
            editor.write("a.acl", text);
            let asked = json!({
                "position": position(0, at as u32),
                "range": range(0, 0, 9, 0),
                "context": { "includeDeclaration": true, "diagnostics": [] },
                "options": { "tabSize": 2, "insertSpaces": true },
            });
            for method in
                "hover definition references documentSymbol codeAction formatting".split(' ')
            {
                editor.ask(method, asked.clone());
            }
            assert!(editor.errors().iter().all(|it| !says(it, "vcgen broke")), "{text}");
        }
    }
    editor.leave();
}

fn bad_messages_are_refused_and_the_session_goes_on() {
    let mut editor = Editor::with(EASY);
    let closed = json!({ "textDocument": { "uri": editor.uri("closed.acl") } });
    assert_eq!(editor.request("textDocument/codeLens", closed).unwrap_err().code, -32803);
    assert_eq!(editor.request("textDocument/hover", json!({})).unwrap_err().code, -32602);
    assert_eq!(editor.request("textDocument/moniker", json!({})).unwrap_err().code, -32601);
    editor.send_bytes(&frame(
        br#"{"id":0,"method":"textDocument/rename","params":{"newName":"\ud800"}}"#,
    ));
    assert_eq!(editor.response().unwrap_err().code, -32700);
    editor.send_bytes(&frame(br#"{"id":1}"#));
    assert_eq!(editor.settled(), [PROVED]);
    assert!(editor.heard.iter().any(|it| it == "window/showMessage"));
    editor.notify("exit", Value::Null);
    assert_eq!(editor.process().wait().unwrap().code(), Some(1));
}

/// With `link.acl` as a second path to `b.acl`.
fn linked() -> Editor {
    let sandbox = Sandbox::new().with("b.acl", "");
    symlink("b.acl", sandbox.path("link.acl")).unwrap();
    Editor::start(sandbox)
}

fn each_path_to_a_file_has_its_own_verdict() {
    let mut editor = linked();
    editor.write("b.acl", WRONG);
    editor.write("link.acl", EASY);
    assert_eq!(editor.settled_in("link.acl"), [PROVED]);
    assert_eq!(editor.settled_in("b.acl"), [REFUTED]);
    assert!(editor.errors_in("link.acl").is_empty());
    assert!(!editor.errors_in("b.acl").is_empty());
    let link = json!({ "textDocument": { "uri": editor.uri("link.acl") } });
    editor.notify("textDocument/didClose", link.clone());
    assert_eq!(editor.statuses_of("b.acl"), [REFUTED]);
    assert!(editor.request("textDocument/codeLens", link).is_err());
    editor.leave();
}

fn a_file_with_two_texts_is_neither_included_nor_renamed() {
    let mut editor = linked();
    editor.write("a.acl", "include \"b.acl\"; assert K == 1");
    editor.write("b.acl", "const K = 1;");
    editor.write("link.acl", "const K = 1;");
    assert_eq!(editor.settled(), [PROVED]);
    let link = json!({ "uri": editor.uri("link.acl") });
    let at = json!({ "textDocument": link, "position": position(0, 6), "newName": "L" });
    let changes = &editor.ask("rename", at.clone())["changes"];
    for name in ["a.acl", "b.acl", "link.acl"] {
        let text = &editor.texts[name];
        assert_eq!(edited(text, &changes[editor.uri(name)]), text.replace('K', "L"));
    }

    editor.write("link.acl", "const K = 2;");
    assert!(editor.statuses().is_empty());
    assert!(says(&editor.errors()[0], "their texts differ"));
    let refusal = editor.request("textDocument/rename", at).unwrap_err();
    assert!(refusal.message.contains("their texts differ"));
    editor.notify("textDocument/didClose", json!({ "textDocument": link }));
    assert_eq!(editor.settled(), [PROVED]);
    editor.leave();
}

fn a_link_that_moves_is_followed() {
    let mut editor = linked();
    editor.write("link.acl", "const K = 1;");
    editor.write("a.acl", "include \"b.acl\"; assert K == 1");
    assert_eq!(editor.settled(), [PROVED]);
    fs::write(editor.sandbox.path("b.acl"), "const K = 2;").unwrap();
    fs::remove_file(editor.sandbox.path("link.acl")).unwrap();
    symlink("c.acl", editor.sandbox.path("link.acl")).unwrap();
    assert_eq!(editor.settled(), [REFUTED]);
    editor.leave();
}

fn a_lost_change_withdraws_what_rested_on_the_text() {
    let mut editor = Editor::with("include \"b.acl\"; assert K == 1");
    editor.write("apart.acl", EASY);
    assert_eq!(editor.settled_in("apart.acl"), [PROVED]);
    let partial = json!([{ "range": range(0, 10, 0, 11), "text": "2" }]).to_string();
    let cases: [(&str, &str, &[u8]); 7] = [
        ("didChange", "99999", br#"[{"text":"const K = 2; // \ud800"}]"#),
        ("didChange", "99999", b"[{\"text\":\"const K = 2; // \xff\"}]"),
        ("didChange", "99999", partial.as_bytes()),
        ("didChange", "99999", b"null"),
        ("didChange", "1.5", br#"[{"text":"const K = 2;"}]"#),
        ("didChange", "0", br#"[{"text":"const K = 1;"}]"#),
        ("didOpen", r#"99999,"languageId":"acl","text":"\udc00""#, b"[]"),
    ];
    for (method, version, changes) in cases {
        editor.write("b.acl", "const K = 1;");
        assert_eq!(editor.settled(), [PROVED]);
        let document = format!(r#"{{"uri":"{}","version":{version}}}"#, editor.uri("b.acl"));
        let start = format!(r#"{{"method":"textDocument/{method}","params":{{"contentChanges":"#);
        let end = format!(r#","textDocument":{document}}}}}"#);
        editor.send_bytes(&frame(&[start.as_bytes(), changes, end.as_bytes()].concat()));
        editor.assert_unknown("b.acl");
        editor.assert_unknown("a.acl");
        assert_eq!(editor.statuses_of("apart.acl"), [PROVED]);
    }
    editor.leave();
}

fn a_message_beyond_reading_withdraws_every_verdict() {
    let mut editor = Editor::with("");
    for bytes in [
        &frame(b"{")[..],
        &frame(br#"{"method":"textDocument/didChange","params":{}}"#),
        &frame(br#"{"params":{"contentChanges":[]}}"#),
        b"Content-Length: 3\r\n\r\n{\"method\":\"textDocument/didChange\"}",
        b"Content-Length: many\r\n\r\n{}",
        b"{\"method\":\"textDocument/didChange\"}\n",
    ] {
        editor.write("a.acl", EASY);
        editor.write("b.acl", EASY);
        assert_eq!(editor.settled(), [PROVED]);
        editor.send_bytes(bytes);
        editor.assert_unknown("a.acl");
        editor.assert_unknown("b.acl");
    }
    // To ask for a refresh in answer to each request would never end.
    editor.heard.clear();
    editor.statuses();
    assert_eq!(editor.heard, [""; 0]);
    editor.leave();
}

fn a_change_with_an_id_is_still_a_change() {
    let mut editor = Editor::with(EASY);
    assert_eq!(editor.settled(), [PROVED]);
    let document = json!({ "uri": editor.uri("a.acl"), "version": 99999 });
    editor.ask(
        "didChange",
        json!({ "textDocument": document, "contentChanges": [{ "text": WRONG }] }),
    );
    assert_eq!(editor.settled(), [REFUTED]);
    editor.leave();
}

fn uris_come_back_as_the_editor_spelt_them() {
    let (bare, escaped) = ("[x|y]^/a{1}.acl", "%5Bx%7Cy%5D%5E/a%7B1%7D.acl");
    let mut editor = Editor::start(Sandbox::new().with("[x|y]^/b.acl", "const K = 1;"));
    editor.write(bare, "include \"b.acl\";\nvar v = K; assert v == 1");
    assert_eq!(editor.settled_in(bare), [PROVED]);
    assert!(editor.errors_in(bare).is_empty());
    let uri = editor.uri(bare);
    let at = json!({ "textDocument": { "uri": uri }, "position": position(1, 18), "newName": "w" });
    assert_eq!(editor.ask("definition", at.clone())["uri"], uri);
    assert_eq!(items(&editor.ask("rename", at)["changes"][&uri]).len(), 2);
    editor.write(escaped, WRONG);
    assert_eq!(editor.settled_in(escaped), [REFUTED]);
    assert_eq!(editor.statuses_of(bare), [PROVED]);
    editor.leave();
}

/// With the capabilities that Helix declares.
fn an_editor_without_lenses_gets_statuses_as_diagnostics() {
    let client = json!({
        "workspace": { "inlayHint": { "refreshSupport": false } },
        "textDocument": { "publishDiagnostics": { "versionSupport": true } },
    });
    let mut editor = Editor::capable(Sandbox::new().with("vcgen.toml", "timeout = 1000"), client);
    let remarks = |editor: &mut Editor| -> Vec<String> {
        editor.statuses();
        let all = items(&editor.diagnostics[&editor.uri("a.acl")]).iter();
        let hints = all.filter(|diagnostic| diagnostic["severity"] == 4);
        hints.map(|hint| hint["message"].as_str().unwrap().to_owned()).collect()
    };
    editor.write("a.acl", EASY);
    editor.settled();
    assert_eq!(remarks(&mut editor), [PROVED]);
    editor.write("a.acl", &hard_procedure());
    assert_eq!(remarks(&mut editor), [PENDING]);
    editor.write("a.acl", "proc p(n: int) requires n == 4 { assert n == 5 }");
    editor.settled();
    assert_eq!(remarks(&mut editor), [REFUTED, "fails for n = 4"]);
    assert_eq!(editor.heard, [""; 0]);
    editor.leave();
}

fn a_definition_in_the_library_is_a_read_only_copy() {
    let mut editor =
        Editor::with("include \"std/sums.acl\";\narray [1] a: int; print sum(a, 1, 1)");
    let at = json!({ "position": position(1, 25) });
    let place = editor.ask("definition", at);
    let folder = editor.sandbox.cache_home().join("vcgen");
    let copy = folder.join(concat!("library-", env!("CARGO_PKG_VERSION"), "/std/sums.acl"));
    assert_eq!(place["uri"], format!("file://{}", copy.display()));
    let text = fs::read_to_string(workspace().join("specs/std/sums.acl")).unwrap();
    let marked = edited(&text, &json!([{ "range": place["range"], "newText": "HERE" }]));
    assert_eq!(marked, text.replace("fun sum(", "fun HERE("));
    assert!(fs::metadata(&copy).unwrap().permissions().readonly());

    fs::remove_file(&copy).unwrap();
    fs::write(&copy, "changed").unwrap();
    let top = json!({ "uri": place["uri"], "range": range(0, 0, 0, 0) });
    assert_eq!(editor.ask("definition", json!({ "position": position(0, 12) })), top);
    assert_eq!(fs::read_to_string(&copy).unwrap(), text);
    editor.leave();
}
