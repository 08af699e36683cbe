"""The baseline comparison on two cores, and the size and power of its tests by simulation."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import deque
from dataclasses import replace

import numpy as np
from scipy import stats

import faultlab
from faultlab.experiments.compare.statistics import (
    log_rank_tests,
    permutation_tests,
    restricted_means,
)
from faultlab.experiments.trial import Trial, time_alone
from faultlab.methods.registry import find_method
from faultlab.statistics.equality import holm

FIRST_RELEASE = "14253e9"
TRIALS, REPLICATES, BUDGET = 2_000, 20, 100
RATES = np.geomspace(0.003, 0.1, 12)


def measure() -> list[tuple[str, str, str]]:
    """Rows of (what, measured, target)."""
    return [*baseline(), *simulation(), *unequal()]


def simulation() -> list[tuple[str, str, str]]:
    """Faults with nested fail sets: a case that exposes a rare one exposes all commoner ones."""
    rng = np.random.default_rng(0)

    def trials(speed: float) -> np.ndarray:
        fails = rng.random((TRIALS, REPLICATES, BUDGET, 1)) < speed * RATES
        return np.where(fails.any(axis=2), fails.argmax(axis=2) + 1.0, np.inf)

    def overall(*methods: np.ndarray) -> list[float]:
        means = (np.transpose([restricted_means(t, BUDGET) for t in each]) for each in methods)
        return permutation_tests(*means)

    first, second = trials(1), trials(1)
    parts = zip(np.split(first, 20), np.split(second, 20), strict=True)
    per_fault = [log_rank_tests(np.hstack(a), np.hstack(b))[1] for a, b in parts]
    pooled = np.minimum([first, second], BUDGET).reshape(2, TRIALS, -1)
    rows = [
        ("equal methods differ", overall(first, second), "5%"),
        (
            "equal methods differ on some fault",
            [min(holm(p)) for p in np.reshape(per_fault, (TRIALS, -1))],
            "5% at most",
        ),
        (
            "equal methods differ, if faults were pooled",
            stats.ttest_ind(*pooled, axis=1).pvalue,
            "-",
        ),
        ("twice the rates are detected", overall(trials(2), second), "-"),
        ("three times the rates are detected", overall(trials(3), second), "-"),
    ]
    return [
        (f"compare: {what}", f"{np.mean(np.array(p) <= 0.05):.1%}", aim) for what, p, aim in rows
    ]


def unequal() -> list[tuple[str, str, str]]:
    """Equal methods with as few replicates, and as unequal numbers, as tools' folders have."""
    rng, rows = np.random.default_rng(1), []
    for counts in ((5, 5), (5, 8), (5, 20), (10, 20)):
        fails = (rng.random((TRIALS, count, BUDGET, 1)) < RATES for count in counts)
        times = (np.where(f.any(axis=2), f.argmax(axis=2) + 1.0, np.inf) for f in fails)
        means = (np.transpose([restricted_means(t, BUDGET) for t in each]) for each in times)
        share = np.mean(np.array(permutation_tests(*means)) <= 0.05)
        what = f"compare: equal methods of {counts[0]} and {counts[1]} replicates differ"
        rows.append((what, f"{share:.1%}", "5% at most"))
    return rows


def baseline(replicates: int = REPLICATES) -> list[tuple[str, str, str]]:
    """The five built-in methods on the first release's faults: as it ran them, and as we do."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        old = os.environ | {"PYTHONPATH": f"{folder}/src", "PYTHONDONTWRITEBYTECODE": ""}
        _compare(["--replicates", "2", "--cases", "1"], old)  # It has no compiled files yet.
        before, theirs = _compare(["--replicates", str(replicates)], old)
    faults = theirs["settings"]["faults"]
    now, ours = _compare(["--replicates", str(replicates), "--faults", ",".join(faults)], None)
    times = [
        [fault["times"] for method in result["methods"] for fault in method["faults"]]
        for result in (theirs, ours)
    ]
    same = sum(a == b for a, b in zip(*times, strict=True))
    size = f"{len(faults)} faults, {replicates} replicates of 1,000 cases"
    return [
        (f"compare: all, {size}", f"{now:.0f} s", "600 s"),
        (f"compare: over {FIRST_RELEASE}'s {before:.0f} s", f"{now / before:.2f}", "0.33"),
        ("compare: a method's times for a fault are the same", f"{same} of {len(times[0])}", "all"),
        ("compare: the share that drawing takes, in one replicate", f"{drawing(faults):.0%}", "-"),
    ]


def _compare(arguments: list[str], environment: dict[str, str] | None) -> tuple[float, dict]:
    command = [sys.executable, "-m", "faultlab", "compare", "all", "--jobs", "2", "--json"]
    start = time.perf_counter()
    printed = subprocess.check_output([*command, *arguments], env=environment)
    return time.perf_counter() - start, json.loads(printed)


def drawing(faults: list[str]) -> float:
    """The methods' own CPU time over that of whole replicates, once a worker has warmed up."""
    whole = drawn = 0.0
    for name in dict.fromkeys(fault.partition("/")[0] for fault in faults):
        subject, own = faultlab.load(name), [f for f in faults if f.startswith(f"{name}/")]
        for method in ("usage", "black-box", "white-box", "hypothesis", "guided"):
            trial = Trial(subject, own, find_method(subject, method), 0, 2, 1_000)
            time_alone(replace(trial, replicate=1))
            start = time.process_time()
            cases = time_alone(trial).cases
            middle = time.process_time()
            deque(replace(trial, cases=cases).drawn(), maxlen=0)
            whole, drawn = whole + middle - start, drawn + time.process_time() - middle
    return drawn / whole


if __name__ == "__main__":
    for row in measure():
        print(*row, sep=" | ")
