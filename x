#!/bin/sh
# `./x ARGS` is `cargo ARGS` with the pinned Z3, so that proofs are reproducible. The first use
# takes Z3 from the z3-solver wheel; what is built finds it afterwards through an rpath.
# `./x dist` builds an archive that holds Z3 too, and `./x licences` prints the crates' licences.
set -eu

z3_version=5.5.0
# Linux x86-64 (glibc 2.27) and AArch64 (glibc 2.38), macOS 13 arm64 and x86-64.
z3_requirement="z3-solver==$z3_version.0 \
--hash=sha256:fd14a8733748c4e5a6f8aa458ab592753436c97ee0900a17bcfd6f618bc7d060 \
--hash=sha256:c5b8e9128dc835a341ab603541e8439af2c8643ee90900f77dc37e8edd6442f4 \
--hash=sha256:e891d3a0e31f5899d3beed8345b4565787cb59d9e2bb205ec86a776674096e89 \
--hash=sha256:a48f023c77cbd15a9b1a91289e72a4cf186670478a06434e1bc77c98c76b2374"

fail() {
    echo "x: $*" >&2
    exit 1
}

# Fills $z3_home with bin/z3, lib/libz3* and any licence. The folder appears whole or not at all.
install_z3() (
    python3 -m pip --version >/dev/null 2>&1 ||
        fail "fetching Z3 needs Python 3 with pip (on Debian: apt-get install python3-pip)"
    echo "x: fetching Z3 $z3_version into $z3_home" >&2
    mkdir -p "$data_home"
    scratch=$(mktemp -d "$data_home/fetch.XXXXXX")
    trap 'rm -rf "$scratch"' EXIT
    trap 'exit 1' HUP INT TERM
    echo "$z3_requirement" >"$scratch/requirements.txt"
    python3 -m pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: \
        --require-hashes --requirement "$scratch/requirements.txt" --dest "$scratch" </dev/null >&2 ||
        fail "could not fetch Z3 $z3_version, which needs glibc 2.27 on x86-64, glibc 2.38 on AArch64," \
            "or macOS 13; plain cargo builds against the system's libz3 instead"
    python3 - "$scratch"/*.whl "$scratch/z3" "$z3_home" <<'PYTHON'
import pathlib, sys, zipfile

wheel, unpacked, home = map(pathlib.Path, sys.argv[1:])
with zipfile.ZipFile(wheel) as archive:
    for member in archive.namelist():
        name = member.rpartition("/")[2]
        if name.startswith("libz3.") and not name.endswith(".dll"):
            target = unpacked / "lib" / name
        elif member.endswith("/bin/z3"):
            target = unpacked / "bin" / name
        elif name.upper().startswith("LICEN"):
            target = unpacked / name
        else:
            continue
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(archive.read(member))
        target.chmod(0o644 if target.parent == unpacked else 0o755)
try:
    unpacked.rename(home)
except OSError:
    if not (home / "lib").is_dir():  # Otherwise another run finished first.
        raise
PYTHON
)

use_pinned_z3() {
    data_home=${XDG_DATA_HOME:-$HOME/.local/share}/vcgen
    z3_home=$data_home/z3-$z3_version-$(uname -m)
    [ -d "$z3_home/lib" ] || install_z3
    export Z3_NO_PKG_CONFIG=1 Z3_SYS_Z3_VERSION="$z3_version"
    export Z3_LIBRARY_PATH_OVERRIDE="$z3_home/lib" PATH="$z3_home/bin:$PATH"
}

# Z3's wheel has no licence file, but the crate of its source, which Cargo.lock pins, has.
print_z3_licence() {
    cargo metadata --locked --all-features --format-version 1 | python3 -c '
import json, pathlib, sys

[source] = (it for it in json.load(sys.stdin)["packages"] if it["name"] == "z3-src")
print((pathlib.Path(source["manifest_path"]).parent / "z3/LICENSE.txt").read_text(), end="")'
}

print_crate_licences() {
    [ $# -eq 0 ] || fail "licences takes no arguments"
    cargo metadata --locked --format-version 1 --filter-platform "$(rustc --print host-tuple)" |
        python3 scripts/licences.py
}

# Prints the path of the archive. DIST_PROFILE names another Cargo profile than `dist`.
dist() {
    [ $# -eq 0 ] || fail "dist takes no arguments"
    cd "$(dirname "$0")"
    output=${CARGO_TARGET_DIR:-$PWD/target}/dist
    mkdir -p "$output"
    scratch=$(mktemp -d "$output/stage.XXXXXX")
    trap 'rm -rf "$scratch"' EXIT
    trap 'exit 1' HUP INT TERM
    version=$(cargo pkgid --locked --package vcgen)
    name=vcgen-${version##*[#@]}-$(rustc --print host-tuple)
    root=$scratch/$name
    mkdir -p "$root/lib" "$root/share/doc/vcgen"

    # Before the build, so that a missing licence is found at once.
    print_crate_licences >"$root/share/doc/vcgen/LICENSE-crates.txt"
    print_z3_licence >"$root/share/doc/vcgen/LICENSE-Z3.txt"
    cp "$(rustc --print sysroot)/share/doc/rust/COPYRIGHT-library.html" \
        "$root/share/doc/vcgen/LICENSE-Rust.html" ||
        fail "dist needs the notices of Rust's standard library, which rustup installs with rustc"

    # The override would become an rpath, so only the linker is told where Z3 is.
    unset Z3_LIBRARY_PATH_OVERRIDE
    LIBRARY_PATH=$z3_home/lib PATH=$root/bin:$PATH cargo install --locked --no-track --path vcgen \
        --profile "${DIST_PROFILE:-dist}" --target-dir "$output/build" --root "$root"
    # On Linux the loader asks for the name with a version, and `libz3.so` is a copy.
    cp "$z3_home"/lib/libz3.* "$root/lib"
    rm -f "$root/lib/libz3.so"
    "$root/bin/vcgen" --version | grep -qF "Z3 $z3_version" ||
        fail "the executable does not run with Z3 $z3_version"

    "$root/bin/vcgen" manual "$root/share"
    cp -R README.md docs examples "$root/share/doc/vcgen"
    tar -czf "$scratch/archive" -C "$scratch" "$name"
    mv "$scratch/archive" "$output/$name.tar.gz"
    echo "$output/$name.tar.gz"
}

command -v cargo >/dev/null || fail "cargo is not installed; it comes with Rust"
use_pinned_z3
case ${1-} in
dist) shift && dist "$@" ;;
licences) shift && cd "$(dirname "$0")" && print_crate_licences "$@" ;;
*) exec cargo "$@" ;;
esac
