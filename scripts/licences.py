"""Prints the licences of the crates that are linked into the vcgen executable.

Standard input is the output of `cargo metadata --format-version 1 --filter-platform TARGET`.
"""

from __future__ import annotations

import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

EXECUTABLE = "vcgen"
CRATES_IO = "registry+https://github.com/rust-lang/crates.io-index"
LICENCE_NAME = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)
UNLINKED_FOLDERS = {"benches", "examples", "tests"}
APACHE_TERMS = re.compile(
    r" *Apache License\s+Version 2\.0, January 2004.*?END OF TERMS AND CONDITIONS",
    re.DOTALL,
)
RULE = "=" * 80


class LicenceError(Exception):
    """The notices would be incomplete."""


@dataclass(frozen=True)
class Crate:
    name: str
    version: str
    source: str
    licence: str | None
    authors: list[str]
    texts: dict[str, str]
    """Its licence files, by their paths within it."""

    def offers(self, licence: str) -> bool:
        """Whether that licence alone is enough."""
        expression = self.licence or ""
        choices = re.split(r"\s+OR\s+|\s*/\s*", expression)
        return " AND " not in expression and licence in choices

    def source_address(self) -> str:
        if self.source == CRATES_IO:
            return f"https://crates.io/api/v1/crates/{self.name}/{self.version}/download"
        return self.source


def licence_texts(package: dict[str, Any]) -> dict[str, str]:
    """Looks in subfolders too, where bundled C code and Unicode tables keep theirs."""
    folder = Path(package["manifest_path"]).parent
    paths = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    names = {
        str(path)
        for path in paths
        if any(LICENCE_NAME.match(part) for part in path.parts)
        and path.suffix != ".rs"
        and UNLINKED_FOLDERS.isdisjoint(path.parts)
    }
    if package["license_file"]:
        names.add(package["license_file"])
    texts = {name: (folder / name).read_text("utf-8", "replace") for name in sorted(names)}
    return {name: text.strip("\n") for name, text in texts.items() if text.strip()}


def linked_crates(metadata: dict[str, Any]) -> list[Crate]:
    """Leaves out our own crates, and those that only build or test them."""
    packages = {package["id"]: package for package in metadata["packages"]}
    edges = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    own = set(metadata["workspace_members"])
    pending = [member for member in own if packages[member]["name"] == EXECUTABLE]
    if not pending:
        raise LicenceError(f"the workspace has no package `{EXECUTABLE}`")
    reached: set[str] = set()
    while pending:
        current = pending.pop()
        is_macro = any("proc-macro" in target["kind"] for target in packages[current]["targets"])
        if current in reached or is_macro:
            continue
        reached.add(current)
        pending.extend(
            edge["pkg"]
            for edge in edges[current]
            if any(use["kind"] is None for use in edge["dep_kinds"])
        )
    crates = [
        Crate(
            name=package["name"],
            version=package["version"],
            source=package["source"] or package["repository"] or "vcgen's own repository",
            licence=package["license"],
            authors=package["authors"],
            texts=licence_texts(package),
        )
        for package in map(packages.__getitem__, reached - own)
    ]
    return sorted(crates, key=lambda crate: (crate.name, crate.version))


def texts_for(crate: Crate, crates: list[Crate]) -> dict[str, str]:
    if crate.texts:
        return crate.texts
    # The Apache terms name no holder, so any copy serves. Those of MIT and BSD do name one.
    if crate.offers("Apache-2.0"):
        for text in (text for other in crates for text in other.texts.values()):
            if terms := APACHE_TERMS.search(text):
                return {"no file of its own; used under Apache-2.0": terms.group()}
    raise LicenceError(
        f"{crate.name} {crate.version} has no licence file"
        f" (it declares {crate.licence or 'no licence'})"
    )


def notices(crates: list[Crate]) -> str:
    """An entry for each crate, and then each distinct text once."""
    numbers: dict[str, int] = {}
    lines = ["The vcgen executable contains these crates. Their licences follow the list.", ""]
    for crate in crates:
        lines.append(f"{crate.name} {crate.version}: {crate.licence or 'see its text'}")
        if crate.authors:
            lines.append(f"  by {', '.join(crate.authors)}")
        if "MPL-" in (crate.licence or ""):
            lines.append(f"  Its source, under that licence, is at {crate.source_address()}")
        for name, text in texts_for(crate, crates).items():
            lines.append(f"  text {numbers.setdefault(text, len(numbers) + 1)}: {name}")
    for text, number in numbers.items():
        lines += ["", RULE, f"Text {number}", RULE, "", text]
    return "\n".join(lines) + "\n"


def main() -> None:
    try:
        text = notices(linked_crates(json.load(sys.stdin)))
    except json.JSONDecodeError as error:
        sys.exit(f"licences: the input is not the output of `cargo metadata`: {error}")
    except (LicenceError, OSError) as error:
        sys.exit(f"licences: {error}")
    sys.stdout.buffer.write(text.encode())


if __name__ == "__main__":
    main()
