//! The formatter's style, and what it promises of any layout.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use vcgen_specs::{FileId, Input, NoIncludes, format, load, with_large_stack};

/// Every form of the grammar, as the formatter leaves it.
const STYLE: &str = include_str!("format/style.acl");

fn input(text: &str) -> Input {
    Input { name: "a.acl".into(), identity: "a".into(), bytes: text.into() }
}

fn formatted(text: &str) -> String {
    let result = with_large_stack(|| format(input(text)));
    result.unwrap_or_else(|(_, errors)| panic!("{errors:?} in\n{text}"))
}

fn programs_below(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(programs_below(&path));
        } else if path.extension().is_some_and(|extension| extension == "acl") {
            found.push(path);
        }
    }
    found.sort();
    found
}

fn programs(folders: &[&str]) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let paths = folders.iter().flat_map(|folder| programs_below(&root.join(folder)));
    let texts: Vec<_> = paths.map(|path| fs::read_to_string(path).unwrap()).collect();
    assert!(texts.len() > 30);
    texts
}

/// Those of each program that parses. It shares no code with the lexer.
fn tokens_of_programs() -> Vec<Vec<String>> {
    let all = programs(&["examples", "specs/std", "specs/tests", "vcgen/tests/programs"]);
    let parses = |text: &&String| {
        with_large_stack(|| {
            load(input(text), &NoIncludes).file(FileId::ROOT).diagnostics.is_empty()
        })
    };
    let pieces = all.iter().filter(parses).map(|text| pieces(text));
    pieces.map(|all| all.into_iter().filter(|piece| !is_comment(piece)).collect()).collect()
}

fn is_comment(piece: &str) -> bool {
    piece.starts_with("//") || piece.starts_with("/*")
}

/// Tokens and comments.
fn pieces(text: &str) -> Vec<String> {
    let signs: Vec<_> =
        "<==> ==> :: .. := || && == != <= >= ++ << >> += -= *=".split(' ').collect();
    let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_' || !letter.is_ascii();
    let (mut rest, mut found) = (text.trim_start(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let length = if rest.starts_with("//") {
            rest.find(['\r', '\n']).unwrap_or(rest.len())
        } else if let Some(inside) = rest.strip_prefix("/*") {
            inside.find("*/").unwrap() + 4
        } else if first == '"' {
            rest[1..].replace("\\\\", "..").replace("\\\"", "..").find('"').unwrap() + 2
        } else if is_letter(first) {
            let word = |text: &str| text.find(|letter| !is_letter(letter)).unwrap_or(text.len());
            let is_digit = |letter: char| letter.is_ascii_digit();
            let fraction = rest[word(rest)..]
                .strip_prefix('.')
                .filter(|own| is_digit(first) && own.starts_with(is_digit));
            word(rest) + fraction.map_or(0, |own| 1 + word(own))
        } else {
            signs.iter().find(|sign| rest.starts_with(*sign)).map_or(1, |sign| sign.len())
        };
        found.push(rest[..length].to_owned());
        rest = rest[length..].trim_start();
    }
    found
}

fn scattered(tokens: &[String], mut gap: impl FnMut() -> String) -> String {
    let start = gap();
    tokens.iter().fold(start, |text, token| text + token + &gap())
}

#[test]
fn the_examples_and_the_library_are_formatted() {
    for text in programs(&["examples", "specs/std"]) {
        assert_eq!(formatted(&text), text);
    }
}

#[test]
fn every_form_has_its_style() {
    assert_eq!(formatted(&pieces(STYLE).join(" ")), STYLE);
}

#[test]
fn the_layout_does_not_depend_on_the_one_given() {
    let mut random = Rng::with_seed(1);
    for tokens in tokens_of_programs() {
        let gap = || random.choice([" ", "\t", "\n", "   ", " \n\t"]).unwrap().to_owned();
        assert_eq!(formatted(&scattered(&tokens, gap)), formatted(&tokens.join(" ")));
    }
}

#[test]
fn comments_stay_between_their_tokens_and_a_second_pass_changes_nothing() {
    let mut random = Rng::with_seed(2);
    let comments = ["// é } \"\n", "//\n", "/* a */", "/**/", "/* b\n\n c // */"];
    let spaces = ["", " ", " ", "\n", "\n\n\n"];
    for (tokens, rarity) in
        tokens_of_programs().iter().flat_map(|tokens| [(tokens, 2), (tokens, 25)])
    {
        let text = scattered(tokens, || {
            let mut gap = random.choice(&spaces[1..]).unwrap().to_string();
            while random.u8(..rarity) == 0 {
                gap.extend([random.choice(comments), random.choice(spaces)].map(Option::unwrap));
            }
            gap
        });
        let once = formatted(&text);
        let content =
            |text| pieces(text).into_iter().filter(|piece| piece != ";").collect::<Vec<_>>();
        assert_eq!(content(&once), content(&text));
        let twice = formatted(&once);
        assert_eq!(once.lines().zip(twice.lines()).find(|(a, b)| a != b), None, "in\n{once}");
        assert_eq!(once, twice);
        assert!(once.lines().all(|line| line == line.trim_end()), "{once}");
    }
}

#[test]
fn comments_blank_lines_and_line_ends_keep_their_places() {
    let cases = [
        ("", ""),
        (" \n\n", ""),
        ("\n\n  // a", "// a\n"),
        ("skip;   // a\n\n\n\nskip;\n\n", "skip; // a\n\nskip\n"),
        ("{\n\nskip;\n// a\n\n};", "{\n  skip\n  // a\n}\n"),
        ("/* a */\n\nskip", "/* a */\n\nskip\n"),
        ("{\n// a\n}", "{\n  // a\n}\n"),
        ("f( /* a */ 1 /* b */ ,2)", "f(/* a */ 1 /* b */, 2)\n"),
        ("f(1, // a\n2)", "f(\n  1, // a\n  2\n)\n"),
        ("x := // a\n1+2", "x := // a\n  1 + 2\n"),
        ("if a {skip} // a\nelse {}", "if a {\n  skip\n} // a\nelse {}\n"),
        ("{skip}// a\r\nskip", "{\r\n  skip\r\n} // a\r\nskip\r\n"),
        ("skip;// a\r\r\rskip", "skip; // a\r\rskip\r"),
    ];
    for (text, expected) in cases {
        assert_eq!(formatted(text), expected);
    }
}

#[test]
fn the_deepest_trees_are_formatted() {
    let nested = format!("print {}1{}", "f(".repeat(600), ")".repeat(600));
    for text in [nested, format!("print 1{}", " + 1".repeat(1_900))] {
        assert_eq!(pieces(&formatted(&text)), pieces(&text));
    }
}

#[test]
fn only_a_syntax_error_stops_it() {
    assert_eq!(
        formatted("include \"none.acl\";x:=true+1"),
        "include \"none.acl\";\nx := true + 1\n"
    );
    let (sources, errors) = with_large_stack(|| format(input("skip;\nx := ;"))).unwrap_err();
    assert_eq!(sources.position(errors[0].primary.span).line, 2);
}
