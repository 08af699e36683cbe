"""`compare` on a tool's folders of the usual size and of ten times that, and past its limits."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import faultlab
from benchmarks.command import cost
from faultlab.experiments.compare.folders import MOST_BYTES, MOST_RUNS

# The kind of run, how many there are, and the cases in each.
SIZES = (
    *(("logs", 20, 1_000), ("logs", 200, 1_000), ("logs", 20, 10_000)),
    *(("corpora", 10, 500), ("corpora", 10, 5_000)),
    *(("suites", 5, 30), ("suites", 5, 300)),
)


def write_runs(folder: Path, kind: str, runs: int, cases: int) -> None:
    folder.mkdir()
    drawn = faultlab.load("tax").cases()
    for run in range(runs):
        own = list(islice(drawn, cases))
        if kind == "logs":
            (folder / f"run-{run}.jsonl").write_text("\n".join(map(json.dumps, own)))
        elif kind == "corpora":
            (folder / f"run-{run}").mkdir()
            for number, case in enumerate(own):
                (folder / f"run-{run}" / f"input-{number}").write_text(json.dumps(case))
        else:
            test = "def test_{}():\n    assert tax.compute(**{}).federal.tax >= 0\n"
            tests = (test.format(*each) for each in enumerate(own))
            (folder / f"test_{run}.py").write_text("\n".join(["import tax", *tests]))


def refusals() -> Iterator[tuple[str, str, str]]:
    for files, size in ((10 * MOST_RUNS, 0), (20, MOST_BYTES // 10)):
        with tempfile.TemporaryDirectory() as folder:
            for number in range(files):
                with Path(folder, f"run-{number}.jsonl").open("wb") as log:
                    log.truncate(size)
            start = time.perf_counter()
            try:
                cost(f"compare tax --method {folder}")
                measured = "not refused"
            except subprocess.CalledProcessError as error:
                measured = f"exit {error.returncode} after {time.perf_counter() - start:.1f} s"
        yield f"folders: {files:,} logs of {size // 10**6} MB", measured, "exit 2"


def measure() -> Iterator[tuple[str, str, str]]:
    for kind, runs, cases in SIZES:
        with tempfile.TemporaryDirectory() as scratch:
            write_runs(folder := Path(scratch, "runs"), kind, runs, cases)
            decoder = "--decoder json:loads" * (kind == "corpora")
            command = f"compare tax --method {folder} --cases {cases} --jobs 2 {decoder}"
            before = sum(os.times()[2:4])
            seconds, megabytes = cost(command, poll=0.3)
            spent = sum(os.times()[2:4]) - before
        what = f"folders: {runs} {kind} of {cases:,} cases"
        yield what, f"{seconds:.0f} s, {spent:.0f} CPU s, {megabytes:.0f} MB", ""
    yield from refusals()
