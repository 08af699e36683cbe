"""The main job, and what the engine adds to each case."""

import subprocess
import sys
import time
import timeit
from itertools import islice
from statistics import median

import faultlab
from benchmarks.command import cost
from faultlab.experiments.trial import Trial, debug
from faultlab.methods.registry import find_method

CASES = 20_000
# These cases expose neither, so the engine runs one variant throughout, like the bare loop. The
# first changes last digits, so the oracle's rule has work to do, as in a real run.
UNSEEN = ["satellite/5", "satellite/37"]


def overhead() -> float:
    """The engine's time per case, over that of a loop without budget, copies or backstop."""
    subject = faultlab.load("satellite")
    correct, faulty = (subject.variant_source(f).load("bare").solve for f in ((), UNSEEN))

    def bare() -> None:
        for case in islice(subject.cases(), CASES):
            assert correct(**case) is not faulty(**case)

    def engine() -> None:
        assert (
            debug(Trial(subject, UNSEEN, find_method(subject, "usage"), 0, 1, CASES)).cases == CASES
        )

    def seconds(loop):
        start = time.process_time()
        loop()
        return time.process_time() - start

    engines, bares = zip(*((seconds(engine), seconds(bare)) for _ in range(9)), strict=True)
    return min(engines) / min(bares)


def measure() -> list[tuple[str, str, str]]:
    default = cost("run satellite --jobs 2")
    short, long = (cost(f"run satellite --replicates 2 --cases {n}") for n in (10_000, 500_000))
    command = [sys.executable, "-m", "faultlab", "--help"]
    helps = timeit.repeat(lambda: subprocess.run(command, capture_output=True), number=1, repeat=9)
    memory = f"{short.megabytes:.0f} MB and {long.megabytes:.0f} MB"
    return [
        ("run: satellite, 50 replicates of 10,000 cases", f"{default.seconds:.1f} s", "20 s"),
        ("run: its peak memory, with workers", f"{default.megabytes:.0f} MB", "300 MB"),
        ("run: peak memory at 10,000 and 500,000 cases", memory, "no growth"),
        ("run: cost of a case, against a bare loop", f"{overhead():.2f}x", "0.8x"),
        ("`faultlab --help`", f"{median(helps):.2f} s", "0.3 s"),
    ]
