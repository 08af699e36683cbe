"""Our full kill matrix against stock mutmut's first kills: one subject, 60 tests, two processes."""

import json
import os
import subprocess
import sys
import tempfile
from itertools import islice
from pathlib import Path
from time import perf_counter

import numpy as np

import faultlab
from faultlab.files import write_tree

SUBJECTS = ("tax", "optima")
TESTS = 60


def write_project(folder: Path, name: str) -> None:
    """A project that both tools run as it is: each test pins the outcome of a black-box case."""
    subject = faultlab.load(name)
    parts = [f"import json\n\nimport pytest\n\nimport {name}\n"]
    for number, case in enumerate(islice(subject.cases("black-box"), TESTS)):
        outcome, call = subject.outcome(case), f"{name}.{subject.entry}(**{case!r})"
        body = f"with pytest.raises(ValueError):\n        {call}"
        if outcome.kind == "result":
            body = f"assert json.dumps({call}) == {json.dumps(outcome.value)!r}"
        parts.append(f"def test_{number}():\n    {body}\n")
    write_tree(
        folder,
        {
            f"src/{name}.py": subject.source.text,
            "tests/test_subject.py": "\n\n".join(parts),
            "pyproject.toml": '[tool.mutmut]\nsource_paths = ["src"]\n',
        },
    )


def seconds(folder: str, *command: str) -> np.ndarray:
    """Wall-clock and CPU time of a whole command, start-up included. Windows gives no CPU time."""
    start = np.array([perf_counter(), sum(os.times()[2:4])])
    subprocess.run([sys.executable, "-m", *command], cwd=folder, check=True, capture_output=True)
    return np.array([perf_counter(), sum(os.times()[2:4])]) - start


def measure() -> list[tuple[str, str, str]]:
    rows = []
    for name in SUBJECTS:
        with tempfile.TemporaryDirectory() as folder:
            write_project(Path(folder), name)
            ours = ("faultlab", "mutate", name, "tests", "--jobs", "2")
            matrix, default = seconds(folder, *ours, "--pool", "0"), seconds(folder, *ours)
            stock = seconds(folder, "mutmut", "run", "--max-children", "2")
        rows += [
            (
                f"{name}, {TESTS} tests: {what} against mutmut's first kills, in {clock} time",
                f"{stock[n] / taken[n]:.1f} times as fast ({taken[n]:.1f} s, {stock[n]:.1f} s)",
                "8 times" if (name, taken is default) == ("tax", True) else "",
            )
            for what, taken in (("the default study", default), ("the matrices (--pool 0)", matrix))
            for n, clock in enumerate(("wall-clock", "CPU"))
            if stock[n]
        ]
    return rows


if __name__ == "__main__":
    for row in measure():
        print(*row, sep=" | ")
