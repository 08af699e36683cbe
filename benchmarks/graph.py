"""Shared execution against running each variant, and the million-case graph."""

import time
from itertools import islice

import faultlab
from benchmarks.command import cost
from faultlab.execution.judge import Judge, members

# The first cases pay for building the variants. The two sides take turns of a few cases.
WARM_UP, CASES, TURN = 10, 200, 10
# By id, so that the figures stay comparable when a set changes.
FAULTS = "1,2,3,5,6,8,9,10,11,35"
COMMAND = f"graph interceptor --faults {FAULTS}"


def side_by_side() -> tuple[float, float]:
    """The CPU seconds of plain and of shared runs of all 1,024 variants, on the same cases."""
    subject = faultlab.load("interceptor")
    bits = [subject.bits([fault]) for fault in subject.select(FAULTS)]
    judge = Judge(subject, [sum(bits[n] for n in members(node)) for node in range(1024)])
    cases, plain, shared = list(islice(subject.cases(), WARM_UP + CASES)), 0.0, 0.0
    for number in range(0, len(cases), TURN):
        turn, start = cases[number : number + TURN], time.process_time()
        for case in turn:
            judge.plain_leaves([case], judge.everyone)
        middle = time.process_time()
        for case in turn:
            judge.leaves(case, judge.everyone)
        if number >= WARM_UP:
            plain, shared = plain + middle - start, shared + time.process_time() - middle
    return plain, shared


def measure() -> list[tuple[str, str, str]]:
    plain, shared = side_by_side()
    tenth, one, two = (
        cost(f"{COMMAND} --cases {cases} --jobs {jobs}", poll=0.5)
        for cases, jobs in ((100_000, 2), (100_000, 1), (1_000_000, 2))
    )
    growth = f"{tenth.seconds:.0f} s, so {two.seconds / tenth.seconds:.1f}x for 10x the cases"
    return [
        ("graph: faster than running each of 1,024 variants", f"{plain / shared:.0f}x", "400x"),
        ("graph: plain runs a case", f"{1024 * shared / plain:.1f}", "2.5"),
        ("graph: 1,024 variants on 1,000,000 cases", f"{two.seconds:.0f} s", "600 s"),
        ("graph: two cores against one, on 100,000", f"{one.seconds / tenth.seconds:.2f}x", "1.7x"),
        ("graph: its peak memory, with workers", f"{two.megabytes:.0f} MB", "500 MB"),
        ("graph: on 100,000 cases", growth, "linear"),
    ]
