//! A test for each program and each terminal session in `README.md` and `docs/*.md`.
//!
//! | fence | the block |
//! | --- | --- |
//! | `acl` | is proved |
//! | `acl,fails` | has an obligation that is not proved |
//! | `acl,rejected` | has a static error |
//! | `console` | holds commands, each after `$ `, and then what it prints on both streams |
//! | any other, as `text` or `sh` | is not checked |
//!
//! A program may use the comments that `marks.rs` describes. If its first line is `// NAME.acl`, it
//! is also a file of that name for the rest of its page, to include or to name in a command.
//!
//! `sh` runs each command in a folder that holds those files and `examples`. In a command,
//! `./x run --release --` stands for `vcgen`. In output, a line of `...` matches any lines, and any
//! version of Z3 matches any other.

use std::fs;

use libtest_mimic::Trial;

use crate::marks::{self, has_marks};
use crate::programs::assert_as_marked;
use crate::sandbox::{Sandbox, files_below, workspace};

#[derive(Clone)]
struct Block {
    line: usize,
    fence: String,
    text: String,
}

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = crate::trials![an_ellipsis_matches_only_whole_lines];
    for path in [workspace().join("README.md")].into_iter().chain(files_below("docs", "md")) {
        let page = path.strip_prefix(workspace()).unwrap().display().to_string();
        let Ok(text) = fs::read_to_string(&path) else {
            trials.push(Trial::test(page, || Err("it cannot be read".into())));
            continue;
        };
        let blocks = blocks(&text);
        for (position, block) in blocks.iter().enumerate() {
            let check = match block.fence.split(',').next() {
                Some("acl") => check_program,
                Some("console") => check_session,
                _ => continue,
            };
            let (so_far, block) = (blocks[..=position].to_vec(), block.clone());
            let name = format!("{page}:{}", block.line);
            trials.push(crate::trial(name, move || check(folder_with(&so_far), &block)));
        }
    }
    trials
}

fn blocks(page: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut lines = (1..).zip(page.lines());
    while let Some((line, opening)) = lines.next() {
        if let Some((indent, fence)) = opening.split_once("```")
            && indent.trim().is_empty()
        {
            let inside = lines.by_ref().map(|(_, it)| it).take_while(|it| it.trim() != "```");
            let text = inside.map(|it| it.strip_prefix(indent).unwrap_or(it).to_owned() + "\n");
            blocks.push(Block { line, fence: fence.trim().to_owned(), text: text.collect() });
        }
    }
    blocks
}

impl Block {
    fn file_name(&self) -> Option<&str> {
        let name = self.text.lines().next()?.strip_prefix("// ")?;
        (self.fence.starts_with("acl") && name.ends_with(".acl") && !name.contains(' '))
            .then_some(name)
    }
}

fn folder_with(blocks: &[Block]) -> Sandbox {
    let named = blocks.iter().filter_map(|block| Some((block.file_name()?, &block.text)));
    let copies =
        files_below("examples", "acl").into_iter().fold(Sandbox::new(), |sandbox, path| {
            sandbox.with(path.strip_prefix(workspace()).unwrap(), fs::read(&path).unwrap())
        });
    named.fold(copies, |sandbox, (name, text)| sandbox.with(name, text))
}

fn check_program(sandbox: Sandbox, block: &Block) {
    let code = match block.fence.as_str() {
        "acl" => 0,
        "acl,fails" => 1,
        "acl,rejected" => 2,
        other => panic!("unknown fence `{other}`"),
    };
    let name = block.file_name().unwrap_or("unnamed.acl");
    let sandbox = sandbox.with(name, &block.text);
    let run = marks::run(&sandbox.path(name), &block.text).0.exits(code);
    if !block.text.contains("//~ warning") {
        assert_eq!(run.json()["warnings"], serde_json::json!([]));
    }
    if has_marks(&block.text) {
        assert_as_marked(&sandbox.path(name));
    }
}

fn check_session(sandbox: Sandbox, block: &Block) {
    let session = block.text.strip_prefix("$ ").expect("a session begins with `$ `");
    for exchange in session.split("\n$ ") {
        let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let command = command.replace("./x run --release --", "vcgen");
        assert!(!command.contains("./x"), "`{command}` would run cargo; use an `sh` block");
        let printed = sandbox.shell(&format!("exec 2>&1\n{command}")).stdout;
        let is_same = matches(&comparable(shown), &comparable(&printed));
        assert!(is_same, "`{command}` prints:\n{printed}\nThe page shows:\n{shown}");
    }
}

fn comparable(output: &str) -> Vec<String> {
    let unversioned = |line: &str| {
        let parts = line.trim_end().split("Z3 ");
        let is_version = |it: char| it.is_ascii_digit() || it == '.';
        let parts =
            parts.enumerate().map(|(at, it)| it.trim_start_matches(|c| at > 0 && is_version(c)));
        parts.collect::<Vec<_>>().join("Z3 ")
    };
    output.trim_end().lines().map(unversioned).collect()
}

fn matches(shown: &[String], printed: &[String]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

fn an_ellipsis_matches_only_whole_lines() {
    let fits = |shown| matches(&comparable(shown), &comparable("1 a\nb\nc Z3 4.8.12\n"));
    for shown in ["1 a\nb\nc Z3 5.5.0", "1 a\n...", "...\nb\n...", "1 a\n...\nb\n..."] {
        assert!(fits(shown), "{shown}");
    }
    for shown in ["1 a\nb", "2 a\n...", "...\nb", "1...\n...", "b\n..."] {
        assert!(!fits(shown), "{shown}");
    }
}
