#!/usr/bin/env python3
"""Times vcgen against Boogie and Why3 on the same proofs, and against itself at other sizes. Linux only.

Times are medians of the wall time of the whole process; memory is the peak of all its processes together.
"""
import argparse
import collections
import contextlib
import glob
import itertools
import os
import pathlib
import re
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time

import workloads

PATIENCE = 60
ROUNDS = 7
# A command that has taken this many seconds in all is not run again.
ENOUGH = 25

# The output must match `expected`. The folder `emptied`, if any, is removed before each run.
Job = collections.namedtuple("Job", "command expected emptied", defaults=[None])


def read_proc(path):
    """Empty if the process has ended."""
    try:
        return pathlib.Path(path).read_text()
    except OSError:
        return ""


def family(pid):
    children = " ".join(map(read_proc, glob.glob(f"/proc/{pid}/task/*/children"))).split()
    return [pid] + [it for child in children for it in family(int(child))]


def resident_megabytes(pid):
    pages = sum(int(it) for member in family(pid) for it in read_proc(f"/proc/{member}/statm").split()[1:2])
    return pages * os.sysconf("SC_PAGESIZE") / 2**20


def run_once(job, watches_memory):
    """Seconds, or None if it was stopped, and megabytes."""
    command, expected, emptied = job
    if emptied:
        shutil.rmtree(emptied, ignore_errors=True)
    start, peak, ended = time.monotonic(), [0], threading.Event()
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def watch():
        while watches_memory and not ended.wait(max(0.001, (time.monotonic() - start) / 100)):
            peak[0] = max(peak[0], resident_megabytes(process.pid))

    threading.Thread(target=watch).start()
    try:
        output = process.communicate(timeout=PATIENCE)[0]
    except subprocess.TimeoutExpired:
        # Why3's solvers leave its process group, and would slow the runs that follow.
        for member in family(process.pid):
            with contextlib.suppress(ProcessLookupError):
                os.kill(member, signal.SIGKILL)
        ended.set()
        return None, peak[0]
    seconds = time.monotonic() - start
    ended.set()
    if not re.search(expected, output, re.S):
        sys.exit(f"{' '.join(command)} did not give the expected verdict:\n{output[-1500:]}")
    return seconds, peak[0]


def compare(*jobs):
    """Seconds and megabytes for each. They take turns, so that a slow spell of the machine hits them all."""
    # Watching memory takes time, so the first round counts only for a command that is too slow to repeat.
    firsts = [run_once(job, watches_memory=True) for job in jobs]
    times = [[] for _ in jobs]
    for _ in range(ROUNDS):
        for job, (first, _), own in zip(jobs, firsts, times):
            if first is not None and first + sum(own) < ENOUGH:
                own.append(run_once(job, watches_memory=False)[0] or PATIENCE)
    return [(statistics.median(own) if own else first, memory) for own, (first, memory) in zip(times, firsts)]


class Bench:
    def __init__(self, arguments, folder):
        self.arguments, self.folder, self.numbers = arguments, pathlib.Path(folder), itertools.count()

    def write(self, texts, extension):
        path = self.folder / f"workload{next(self.numbers)}.{extension}"
        path.write_text(texts[extension])
        return str(path)

    def vcgen(self, texts, *flags, command="verify", expected=r"\nproved: "):
        line = [self.arguments.vcgen, command, "--no-config", *flags, self.write(texts, "acl")]
        if command == "verify" and "--cache-dir" not in flags:
            line.append("--no-cache")
        return Job(line, expected)

    def boogie(self, texts):
        return Job(["boogie", f"/z3exe:{self.arguments.z3}", self.write(texts, "bpl")], r" [1-9]\d* verified, 0 errors\n")

    def why3(self, texts):
        config = self.folder / "why3.conf"
        if not config.exists():
            subprocess.run(["why3", "-C", config, "config", "detect"], capture_output=True, check=True)
        line = ["why3", "-C", str(config), "prove", "-P", "z3", "-t", "60", self.write(texts, "mlw")]
        return Job(line, r"\A(?!.*result is: (?!Valid)).*result is: Valid")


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
        for name, (texts, larger) in shapes.items():
            peers = [getattr(bench, peer)(texts) for peer in arguments.peers]
            (own, memory), *theirs = compare(bench.vcgen(texts), *peers)
            print(f"{name}: vcgen {own:.3f} s, {memory:.0f} MB")
            for peer, (seconds, megabytes) in zip(arguments.peers, theirs):
                if seconds is None:
                    print(f"  {peer} was stopped after {PATIENCE} s")
                else:
                    print(f"  {peer} {seconds:.2f} s, {megabytes:.0f} MB: {seconds / own:.1f} times as long")
            # Apart from the peers: the run after one of theirs is slower, which would flatter this ratio.
            (own, memory), (longer, more) = compare(bench.vcgen(texts), bench.vcgen(larger))
            growth = len(larger["acl"]) / len(texts["acl"])
            print(f"  at {growth:.1f} times the text: {longer / own:.1f} times the time, {more / memory:.1f} the memory", flush=True)

        many, cache = shapes["500 loops"][0], f"{folder}/cache"
        variations = compare(
            bench.vcgen(many, "-j2"),
            bench.vcgen(many, "-j1"),
            bench.vcgen(many, "-j2", "--cache-dir", cache)._replace(emptied=cache),
            bench.vcgen(many, "-j2", "--cache-dir", cache),
            bench.vcgen(workloads.loops(500, wrong=range(0, 500, 50)), "-j2", expected=r"\(10 refuted\)"),
        )
        base, alone, cold, warm, failing = (seconds for seconds, _ in variations)
        print(f"warm cache: {cold / warm:.1f} times as fast as an empty one, {base / warm:.1f} as none")
        print(f"10 bugs: {failing / base:.2f} times as long")
        print(f"two workers: {alone / base:.2f} times as fast as one")
        huge = workloads.loops(6250)
        memory = run_once(bench.vcgen(huge), watches_memory=True)[1]
        [(checking, _)] = compare(bench.vcgen(huge, command="check", expected="checked"))
        print(f"{huge['acl'].count(chr(10))} lines: check {checking:.2f} s, verify {memory:.0f} MB")


main()
