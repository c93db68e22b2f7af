//! Editor support: the server under a real client, set up as `docs/editors.md` says, and the
//! grammar that highlights the language.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use libtest_mimic::Trial;
use serde_json::Value;

use crate::sandbox::{Run, Sandbox, VCGEN, items, workspace};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![the_documented_setup_proves_and_navigates, the_grammar_has_exactly_the_keywords]
}

fn read(path: &str) -> String {
    fs::read_to_string(workspace().join(path)).unwrap()
}

const PART: &str = "fun twice(n: int): int { n + n }\n";
const PROGRAM: &str = "include \"part.acl\";\nprint \"é😀\"; assert twice(2) == 5\n";

/// Neovim's own columns count bytes, so it converts each position that it sends or receives.
const SESSION: &str = r#"
local function await(what, condition)
  assert(vim.wait(60000, condition, 10), what .. ": " .. vim.inspect(vim.diagnostic.get(0)))
end
local function line()
  return vim.api.nvim_buf_get_lines(0, 1, 2, true)[1]
end
local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end
local function status_is(word)
  local status = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.HINT })[1]
  return status ~= nil and status.message:find(word) ~= nil
end
local function ask(method, new_name)
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  params.newName = new_name
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000))
  return assert(answer.result, vim.inspect(answer))
end

vim.deprecate = function(name) error(name .. " is deprecated") end
vim.cmd("edit a.acl")
await("the failed assertion", function() return #errors() > 0 and status_is("failed") end)
local failure = errors()[1]
print("failed: " .. line():sub(failure.col + 1, failure.end_col))

vim.api.nvim_win_set_cursor(0, { 2, line():find("twice") - 1 })
print("hover: " .. ask("hover").contents.value)
local place = ask("definition")
print("defined in " .. (place[1] or place).uri:match("[^/]*$"))

vim.api.nvim_buf_set_lines(0, 1, 2, true, { (line():gsub("5", "4")) })
await("the mended assertion", function() return #errors() == 0 and status_is("proved") end)
vim.lsp.util.apply_workspace_edit(ask("rename", "double"), "utf-16")
vim.cmd("wall")
"#;

const RUN_SESSION: &str = "lua local ok, why = pcall(dofile, 'session.lua'); print(why); \
                           vim.cmd(ok and 'qall!' or 'cquit')";

fn the_documented_setup_proves_and_navigates() {
    let page = read("docs/editors.md");
    let setup = page.split("```lua\n").nth(1).unwrap().split("```").next().unwrap();
    let sandbox = Sandbox::of(PROGRAM).with("part.acl", PART);
    let sandbox = sandbox.with("init.lua", setup).with("session.lua", SESSION);
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = Path::new(VCGEN).parent().map(Path::to_owned).into_iter();
    let homes = ["CACHE", "CONFIG", "DATA", "STATE"].map(|it| format!("XDG_{it}_HOME"));
    let output = Command::new("nvim")
        .args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", RUN_SESSION])
        .current_dir(sandbox.path(""))
        .env("PATH", env::join_paths(folders.chain(env::split_paths(&path))).unwrap())
        .envs(homes.map(|it| (it, sandbox.cache_home())))
        .output();
    let run: Run = match output {
        Err(error) if error.kind() == ErrorKind::NotFound && env::var("CI").is_err() => {
            return eprintln!("skipped: nvim is not installed");
        }
        output => output.unwrap().into(),
    };
    run.exits(0)
        .complains("failed: twice(2) == 5")
        .complains("fun twice(n: int): int")
        .complains("defined in part.acl");
    let saved = |name| fs::read_to_string(sandbox.path(name)).unwrap();
    assert_eq!(saved("a.acl"), PROGRAM.replace("twice", "double").replace('5', "4"));
    assert_eq!(saved("part.acl"), PART.replace("twice", "double"));
}

fn the_grammar_has_exactly_the_keywords() {
    let lexer = read("specs/src/syntax/token.rs");
    let tokens = lexer.split("#[token(\"").skip(1).filter_map(|it| it.split('"').next());
    let keywords: BTreeSet<_> = tokens.filter(|it| it.starts_with(char::is_alphabetic)).collect();
    assert!(keywords.contains("proc"));

    let grammar: Value = serde_json::from_str(&read("editors/vscode/acl.tmLanguage.json")).unwrap();
    let patterns = items(&grammar["patterns"]).iter().filter_map(|it| it["match"].as_str());
    let lists = patterns.filter_map(|it| it.strip_prefix(r"\b(")?.strip_suffix(r")\b"));
    assert_eq!(lists.flat_map(|it| it.split('|')).collect::<BTreeSet<_>>(), keywords);
}
