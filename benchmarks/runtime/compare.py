#!/usr/bin/env python3
"""Times `vcgen run --unchecked` against the Python that runs this script, on the same programs.

A time is the median wall time of the whole process, over runs in which the two take turns.
"""

import argparse
import platform
import statistics
import subprocess
import sys
import time
from pathlib import Path

from twins import WORKLOADS

FOLDER = Path(__file__).resolve().parent
PATIENCE = 120


def timed(command: list[str]) -> tuple[float, str]:
    """Seconds, and what the command printed."""
    start = time.perf_counter()
    try:
        result = subprocess.run(
            command, capture_output=True, text=True, timeout=PATIENCE, check=False
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        sys.exit(f"cannot run {command[0]}: {error}")
    if result.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{result.stderr}")
    return time.perf_counter() - start, result.stdout


def medians(commands: list[list[str]], rounds: int) -> list[float]:
    """One for each command. All must print the same."""
    runs = [[timed(command) for command in commands] for _ in range(rounds)]
    outputs = {output for turns in runs for _, output in turns}
    if len(outputs) > 1:
        sys.exit(f"{commands} print different answers: {sorted(outputs)}")
    return [statistics.median(seconds for seconds, _ in column) for column in zip(*runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vcgen", default=str(FOLDER.parents[1] / "target/release/vcgen"))
    parser.add_argument("--rounds", type=int, default=11)
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    python = f"{platform.python_implementation()} {platform.python_version()}"
    print(f"| Workload | vcgen | {python} | Ratio |\n| --- | --- | --- | --- |")
    for name in WORKLOADS:
        commands = [
            [arguments.vcgen, "run", "--unchecked", str(FOLDER / f"{name}.acl")],
            [sys.executable, str(FOLDER / "twins.py"), name],
        ]
        own, theirs = medians(commands, arguments.rounds)
        print(f"| `{name}` | {own:.3f} s | {theirs:.3f} s | {own / theirs:.2f} |", flush=True)


if __name__ == "__main__":
    main()
