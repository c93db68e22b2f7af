//! Tells the executable where Z3's library is, so that it runs with no environment variable set.

use std::error::Error;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    // A distribution keeps the library in `lib`, beside `bin`.
    let is_apple = env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    let origin = if is_apple { "@loader_path" } else { "$ORIGIN" };
    println!("cargo::rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    let pinned = env::var("Z3_LIBRARY_PATH_OVERRIDE").ok();
    // An rpath reaches no other package. Cargo does put a folder that is searched on the loader's
    // path, for what it runs and tests, but only one that is inside its own.
    if let Some(folder) = &pinned {
        let link = Path::new(&env::var("OUT_DIR")?).join("z3");
        let _ = fs::remove_file(&link);
        symlink(folder, &link)?;
        println!("cargo::rustc-link-search=native={}", link.display());
    }
    for folder in pinned.into_iter().chain([format!("{origin}/../lib")]) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
    Ok(())
}
