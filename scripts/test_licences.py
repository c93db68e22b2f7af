"""Runs licences.py on made-up crates."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

from licences import CRATES_IO

APACHE = "Apache License\nVersion 2.0, January 2004\nThe terms.\nEND OF TERMS AND CONDITIONS"


def run(standard_input: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, str(Path(__file__).with_name("licences.py"))]
    return subprocess.run(
        command, input=standard_input, capture_output=True, encoding="utf-8", check=False
    )


class Licences(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.packages: dict[str, dict[str, Any]] = {}
        self.edges: dict[str, list[dict[str, Any]]] = {}
        self.crate("vcgen", None, {}, user=None)

    def crate(
        self,
        name: str,
        licence: str | None,
        files: dict[str, str],
        user: str | None = "vcgen",
        use: str | None = None,
    ) -> dict[str, Any]:
        for file, text in files.items():
            path = self.folder / name / file
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")
        self.edges[name] = []
        if user:
            self.edges[user].append({"pkg": name, "dep_kinds": [{"kind": use}]})
        self.packages[name] = {
            "id": name,
            "name": name,
            "version": "1.2.3",
            "source": CRATES_IO,
            "license": licence,
            "license_file": None,
            "authors": [],
            "manifest_path": str(self.folder / name / "Cargo.toml"),
            "targets": [{"kind": ["lib"]}],
        }
        return self.packages[name]

    def generate(self) -> subprocess.CompletedProcess[str]:
        metadata = {
            "packages": list(self.packages.values()),
            "workspace_members": ["vcgen"],
            "resolve": {"nodes": [{"id": name, "deps": deps} for name, deps in self.edges.items()]},
        }
        return run(json.dumps(metadata))

    def notices(self) -> str:
        result = self.generate()
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def test_only_linked_crates_are_listed(self) -> None:
        self.crate("direct", "MIT", {"LICENSE": "© Direct"})
        self.crate("indirect", "MIT", {"COPYING": "© Indirect"}, user="direct")
        self.crate("builder", "MIT", {}, use="build")
        self.crate("tester", "MIT", {}, use="dev")
        self.crate("macro", "MIT", {})["targets"] = [{"kind": ["proc-macro"]}]
        self.crate("parser", "MIT", {}, user="macro")
        notices = self.notices()
        listed = [line.split()[0] for line in notices.splitlines() if " 1.2.3: " in line]
        self.assertEqual(listed, ["direct", "indirect"])
        self.assertIn("© Direct", notices)
        self.assertIn("© Indirect", notices)

    def test_bundled_and_declared_files_are_found(self) -> None:
        files = {"c/LICENSE": "bundled", "terms.txt": "declared", "tests/LICENSE": "unlinked"}
        self.crate("native", None, files)["license_file"] = "terms.txt"
        notices = self.notices()
        self.assertIn("bundled", notices)
        self.assertIn("declared", notices)
        self.assertNotIn("unlinked", notices)

    def test_a_shared_text_is_printed_once(self) -> None:
        self.crate("one", "MIT", {"LICENSE": "same words"})
        self.crate("two", "MIT", {"LICENCE.md": "same words"})
        notices = self.notices()
        self.assertEqual(notices.count("same words"), 1)
        self.assertEqual(notices.count("  text 1: "), 2)

    def test_mpl_crates_say_where_their_source_is(self) -> None:
        self.crate("shared", "MPL-2.0+", {"LICENCE.md": "Mozilla"})
        self.assertIn("https://crates.io/api/v1/crates/shared/1.2.3/download", self.notices())

    def test_apache_terms_are_borrowed_without_their_holder(self) -> None:
        self.crate("bare", "MIT OR Apache-2.0", {})
        self.crate("lender", "Apache-2.0", {"LICENSE": f"{APACHE}\nCopyright Lender"})
        notices = self.notices()
        self.assertIn("text 1: no file of its own", notices)
        self.assertEqual(notices.count(APACHE), 2)
        self.assertEqual(notices.count("Copyright Lender"), 1)

    def test_a_crate_without_a_licence_fails(self) -> None:
        self.crate("lender", "Apache-2.0", {"LICENSE": APACHE})
        for licence in [None, "MIT", "Zlib AND (MIT OR Apache-2.0 OR ISC)"]:
            with self.subTest(licence):
                self.crate("bare", licence, {"LICENSE": "\n", "src/license.rs": "code"})
                result = self.generate()
                self.assertEqual((result.returncode, result.stdout), (1, ""))
                self.assertIn("bare 1.2.3 has no licence file", result.stderr)

    def test_a_failure_of_cargo_is_passed_on(self) -> None:
        result = run("")
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertIn("cargo metadata", result.stderr)
