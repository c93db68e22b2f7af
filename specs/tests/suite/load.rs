//! Following includes.

use vcgen_specs::{Includes, Input, Loaded, SourceFile, load};

/// Makes each file's text from its name. A leading `./` is another spelling of the same file.
struct Made(fn(&str) -> Vec<u8>);

impl Includes for Made {
    fn read(&self, _: &SourceFile, path: &str) -> Result<Input, String> {
        let identity = path.trim_start_matches("./");
        Ok(Input { name: path.to_owned(), identity: identity.to_owned(), bytes: self.0(identity) })
    }
}

fn loaded(root: &str, text: fn(&str) -> Vec<u8>) -> Loaded {
    load(Input { name: root.to_owned(), identity: root.to_owned(), bytes: text(root) }, &Made(text))
}

/// Each as `file: message`.
fn errors(loaded: &Loaded) -> Vec<String> {
    let all = loaded.diagnostics.iter();
    all.map(|error| format!("{}: {}", loaded.sources[error.primary.span.file].name, error.message))
        .collect()
}

#[test]
fn two_spellings_name_one_file() {
    let loaded = loaded("main", |name| match name {
        "main" => r#"include "part"; include "./part""#.into(),
        _ => "const".into(),
    });
    assert_eq!((loaded.files.len(), loaded.includes.len()), (2, 2));
    assert_eq!(errors(&loaded), ["part: expected a name, found the end of the file"]);
}

#[test]
fn a_cycle_is_shown_whole() {
    let loaded = loaded("a", |name| match name {
        "a" => r#"include "b""#.into(),
        _ => r#"include "./a""#.into(),
    });
    assert_eq!(errors(&loaded), ["b: cannot include `./a`: it would close the cycle a -> b -> a"]);
}

#[test]
fn an_endless_chain_is_refused() {
    let loaded =
        loaded("0", |name| format!("include \"{}\"", name.parse::<u32>().unwrap() + 1).into());
    assert_eq!(
        errors(&loaded),
        ["199: cannot include `200`: includes are nested more than 200 deep"]
    );
}

#[test]
fn the_standard_library_is_never_read_from_outside() {
    let loaded = loaded("main", |_| r#"include "std/absent.acl""#.into());
    assert_eq!(loaded.files.len(), 1);
    assert!(errors(&loaded)[0].contains("the standard library has no such file"));
}

#[test]
fn each_file_is_decoded_by_itself() {
    let loaded = loaded("main", |name| match name {
        "main" => r#"include "wide"; include "legacy""#.into(),
        "wide" => "\u{feff}const π = 3".encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => b"// caf\xE9".into(),
    });
    assert_eq!(loaded.files[1].items.len(), 1);
    assert_eq!(
        errors(&loaded),
        ["legacy: the byte 0xE9 is not UTF-8: the file seems to be in a legacy code page"]
    );
}
