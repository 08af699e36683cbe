"""What every method is, and the seeding that they share."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.errors import FaultlabError


@dataclass(frozen=True)
class Method:
    """`draw(program, seed, replicate)` gives one replicate's cases; they may come to an end.

    `digest` changes with whatever the method reads from outside the corpus, so that a stored run
    is never resumed with other cases.
    """

    name: str
    draw: Callable[[Program, int, int], Iterator[Case]]
    digest: str = ""

    def cases(self, program: Program, seed: int, replicate: int) -> Iterator[Case]:
        """One replicate's cases."""
        return self.draw(program.without_faults(), seed, replicate)

    def invalid(self, number: int, case: object, reason: object) -> FaultlabError:
        """The error for a case, counted from 1, that cannot be used."""
        shown = repr(case)
        shown = shown if len(shown) <= 200 else shown[:197] + "..."
        return FaultlabError(f"method '{self.name}', case {number}: {reason}. The case: {shown}")


def generator(seed: int, *place: int) -> np.random.Generator:
    """The random numbers of one place in an experiment, such as a replicate's third block.

    Blocks of cases count from 1; block 0 is a replicate's order of repairs.
    """
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=place))


def as_json(value: Any) -> Any:
    """`value` as it would be after storing it, so that a replayed case is the case that ran."""
    return json.loads(json.dumps(value, default=_without_numpy, allow_nan=False))


def _without_numpy(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"a {type(value).__name__} is not a JSON value")
    return value.tolist()
