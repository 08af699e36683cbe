"""Shared runs against brute force: each variant compiled from its own text, and run alone."""

import copy

from faultlab.execution.judge import Judge, members
from faultlab.execution.outcome import execute, pack


def subsets(subject, faults):
    bits = [subject.bits([fault]) for fault in faults]
    return [sum(bits[n] for n in members(chosen)) for chosen in range(1 << len(bits))]


def assert_exact(subject, variants, cases):
    """Returns the kinds of outcome that there were."""
    judge = Judge(subject, variants)
    judge.plain_leaves = lambda cases, among: [[]]  # So that giving up shows.
    families = judge.families(judge.everyone)
    assert families
    entries = [getattr(subject.variant(subject.ids(bits)), subject.entry) for bits in variants]
    kinds = set()
    for case in cases:
        given = copy.deepcopy(case)
        plain = [(n, str(execute(entry, pack(case), 0))) for n, entry in enumerate(entries)]
        for family in families:
            if leaves := family.leaves([given], judge.everyone)[0]:
                assert sorted((n, str(end)) for g, end in leaves for n in members(g)) == plain
                kinds |= {outcome.kind for _, outcome in leaves}
            else:
                assert any("RecursionError" in end or "MemoryError" in end for _, end in plain)
            assert repr(given) == repr(case)
    return kinds
