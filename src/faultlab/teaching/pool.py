"""The cases from which handouts and the judge of repairs choose."""

from itertools import islice

from faultlab.corpus.fault import Case
from faultlab.methods.supplies import special_cases
from faultlab.subject import Subject

_USAGE_CASES = 300


def usage_cases(subject: Subject, seed: int) -> list[Case]:
    """Ordinary cases, if the subject has a usage profile."""
    if "usage" not in subject.profiles:
        return []
    return list(islice(subject.cases("usage", seed=seed), _USAGE_CASES))


def pool(subject: Subject, seed: int) -> list[Case]:
    """Ordinary and special cases that the correct program can run."""
    cases = usage_cases(subject, seed) + special_cases(subject)
    return [case for case in cases if subject.outcome(case).is_valid]


def size(case: Case) -> int:
    """How much there is to read."""
    return len(repr(case))
