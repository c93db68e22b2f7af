#!/usr/bin/env python3
"""Scores inference on a checkout of Code2Inv or of the Termination Problem Database.

The exit code is 1 if a program that is known to be wrong is proved.
"""
import argparse
import json
import pathlib
import subprocess
import sys
import tempfile
import time

from from_c import translate

UNSAFE_IN_CODE2INV = {"26", "27", "31", "32", "61", "62", "72", "75", "106"}


def code2inv(checkout):
    """The mode, and each program with whether it is right."""
    files = (it for it in (checkout / "benchmarks/C_instances/c").glob("*.c") if it.stem.isdigit())
    return "partial", {it: it.stem not in UNSAFE_IN_CODE2INV for it in files}


def tpdb(checkout):
    return "total", {it: "_true-termination" in it.name for it in (checkout / "C_Integer").rglob("*-termination*.c")}


def main():
    collections = {"code2inv": code2inv, "tpdb": tpdb}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("collection", choices=collections)
    parser.add_argument("checkout", type=pathlib.Path)
    parser.add_argument("--vcgen", default="target/release/vcgen")
    arguments = parser.parse_args()
    mode, programs = collections[arguments.collection](arguments.checkout)
    if not programs:
        sys.exit(f"no programs of {arguments.collection} in {arguments.checkout}")

    with tempfile.TemporaryDirectory() as folder:
        sources = {f"{folder}/{number}.acl": path for number, path in enumerate(sorted(programs))}
        for name, path in sources.items():
            pathlib.Path(name).write_text(translate(path.read_text(errors="replace")))
        flags = ["--format", "json", "--no-cache", "--no-config", "--timeout", "2", "--mode", mode]
        start = time.monotonic()
        run = subprocess.run([arguments.vcgen, "verify", *flags, folder], stdout=subprocess.PIPE)
        seconds = time.monotonic() - start
    report = json.loads(run.stdout)
    if report["errors"]:
        sys.exit(f"vcgen failed: {report['errors'][0]}")

    statuses = {sources[body["file"]]: body["status"] for body in report["bodies"]}
    right = {path: statuses[path] for path in sorted(programs) if programs[path]}
    wrong = [statuses[path] for path in programs if not programs[path]]
    for path, status in right.items():
        if status != "proved":
            print(f"{status:9}{path.name}")
    print(f"right programs: {list(right.values()).count('proved')} of {len(right)} proved")
    print(f"wrong programs: {wrong.count('proved')} of {len(wrong)} proved, {wrong.count('refuted')} refuted")
    print(f"{seconds:.1f} s")
    sys.exit("proved" in wrong)


main()
