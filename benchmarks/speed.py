#!/usr/bin/env python3
"""Times vcgen against Boogie and Why3 on the same proofs, and against itself at other sizes. Linux only.

Times are wall time of the whole process; memory is the peak of all its processes together.
"""
import argparse
import glob
import os
import pathlib
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time

import workloads

PATIENCE = 40


def resident_megabytes(pid):
    try:
        own = int(pathlib.Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20
        children = " ".join(pathlib.Path(it).read_text() for it in glob.glob(f"/proc/{pid}/task/*/children"))
    except OSError:
        return 0
    return own + sum(map(resident_megabytes, children.split()))


def run_once(command, expected, interval):
    """Seconds, or None if it was stopped, and megabytes. The output must match `expected`."""
    start, peak, ended = time.monotonic(), [0], threading.Event()
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, process_group=0)

    def watch():
        while not ended.wait(interval):
            peak[0] = max(peak[0], resident_megabytes(process.pid))

    threading.Thread(target=watch).start()
    try:
        output = process.communicate(timeout=PATIENCE)[0]
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        ended.set()
        return None, peak[0]
    seconds = time.monotonic() - start
    ended.set()
    if not re.search(expected, output, re.S):
        sys.exit(f"{' '.join(command)} did not give the expected verdict:\n{output[-1500:]}")
    return seconds, peak[0]


class Bench:
    def __init__(self, arguments, folder):
        self.arguments, self.folder = arguments, pathlib.Path(folder)

    def write(self, texts, extension):
        path = self.folder / f"workload.{extension}"
        path.write_text(texts[extension])
        return str(path)

    def vcgen(self, texts, *flags, command="verify", expected=r"\nproved: "):
        """The median of three runs, and then one for memory, since watching that takes time."""
        line = [self.arguments.vcgen, command, "--no-config", *flags, self.write(texts, "acl")]
        if command == "verify" and "--cache-dir" not in flags:
            line.append("--no-cache")
        return sorted(run_once(line, expected, 1e3)[0] for _ in range(3))[1], run_once(line, expected, 0.004)[1]

    def boogie(self, texts):
        return run_once(["boogie", f"/z3exe:{self.arguments.z3}", self.write(texts, "bpl")], r" [1-9]\d* verified, 0 errors\n", 0.1)

    def why3(self, texts):
        config = self.folder / "why3.conf"
        if not config.exists():
            subprocess.run(["why3", "-C", config, "config", "detect"], capture_output=True, check=True)
        line = ["why3", "-C", str(config), "prove", "-P", "z3", "-t", "60", self.write(texts, "mlw")]
        return run_once(line, r"\A(?!.*result is: (?!Valid)).*result is: Valid", 0.1)


def main():
    data = os.environ.get("XDG_DATA_HOME", os.path.expanduser("~/.local/share"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vcgen", default="target/release/vcgen")
    parser.add_argument("--z3", default=next(iter(glob.glob(f"{data}/vcgen/z3-*/bin/z3")), "z3"), help="for Boogie")
    parser.add_argument("--peers", nargs="*", choices=["boogie", "why3"], default=["boogie", "why3"])
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments, folder)
        shapes = {
            "one loop": (workloads.loops(1), workloads.loops(10)),
            "500 loops": (workloads.loops(500), workloads.loops(5000)),
            "300 branches": (workloads.branches(300), workloads.branches(3000)),
            "7 references": (workloads.references(7), workloads.references(10, peers=False)),
        }
        own = {}
        for name, (texts, larger) in shapes.items():
            own[name], memory = bench.vcgen(texts)
            print(f"{name}: vcgen {own[name]:.3f} s, {memory:.0f} MB", flush=True)
            for peer in arguments.peers:
                seconds, theirs = getattr(bench, peer)(texts)
                if seconds is None:
                    print(f"  {peer} was stopped after {PATIENCE} s", flush=True)
                    continue
                print(f"  {peer} {seconds:.2f} s, {theirs:.0f} MB: {seconds / own[name]:.1f} times as long", flush=True)
            seconds, more = bench.vcgen(larger)
            growth = len(larger["acl"]) / len(texts["acl"])
            print(f"  at {growth:.1f} times the text: {seconds / own[name]:.1f} times the time, {more / memory:.1f} the memory")

        many, base = shapes["500 loops"][0], own["500 loops"]
        warm = bench.vcgen(many, "--cache-dir", f"{folder}/cache")[0]
        print(f"warm cache: {base / warm:.1f} times as fast")
        failing = bench.vcgen(workloads.loops(500, wrong=range(0, 500, 50)), expected=r"\(10 refuted\)")[0]
        print(f"10 bugs: {failing / base:.2f} times as long")
        print(f"two workers: {bench.vcgen(many, '-j1')[0] / bench.vcgen(many, '-j2')[0]:.2f} times as fast as one")
        huge = workloads.loops(6250)
        line = [arguments.vcgen, "verify", "--no-config", "--no-cache", bench.write(huge, "acl")]
        memory = run_once(line, r"\nproved: ", 0.05)[1]
        checking = bench.vcgen(huge, command="check", expected="checked")[0]
        print(f"{huge['acl'].count(chr(10))} lines: check {checking:.2f} s, verify {memory:.0f} MB")


main()
