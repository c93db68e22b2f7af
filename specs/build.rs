//! Generates the parser, and lists the files of the standard library.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    lalrpop::Configuration::new().emit_rerun_directives(true).set_in_dir("src").process()?;

    let folder = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("std");
    println!("cargo::rerun-if-changed=std");
    let mut paths = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "acl"));
    paths.sort();
    let mut list = String::new();
    for path in paths {
        let name = format!("std/{}", path.file_name().unwrap_or_default().display());
        writeln!(list, "({name:?}, include_str!({path:?})),")?;
    }
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("library.rs"), format!("&[{list}]"))?)
}
