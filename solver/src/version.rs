//! Which Z3 was loaded.

/// The oldest that the `z3` crate supports.
const OLDEST_SUPPORTED: [u32; 3] = [4, 13, 3];

/// As in "5.5.0".
pub fn z3_version() -> String {
    let [major, minor, patch] = loaded_version();
    format!("{major}.{minor}.{patch}")
}

/// An older Z3 still works, but may prove less.
pub fn z3_is_supported() -> bool {
    loaded_version() >= OLDEST_SUPPORTED
}

fn loaded_version() -> [u32; 3] {
    let [mut major, mut minor, mut patch, mut revision] = [0; 4];
    // SAFETY: the call only writes to the four integers.
    unsafe { z3_sys::Z3_get_version(&mut major, &mut minor, &mut patch, &mut revision) };
    [major, minor, patch]
}
