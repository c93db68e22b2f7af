//! Tells the executable where Z3's library is, so that it runs with no environment variable set.

use std::env;

fn main() {
    // A distribution keeps the library in `lib`, beside `bin`.
    let is_apple = env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    let origin = if is_apple { "@loader_path" } else { "$ORIGIN" };
    println!("cargo::rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    let pinned = env::var("Z3_LIBRARY_PATH_OVERRIDE").ok();
    for folder in pinned.into_iter().chain([format!("{origin}/../lib")]) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
