"""Cases from a subject's Hypothesis strategy, decided by the seed alone."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import chain, count
from pathlib import Path
from unittest.mock import patch

import hypothesis
from hypothesis import configuration
from hypothesis import strategies as st
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants

from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.execution import backstop
from faultlab.methods import supplies
from faultlab.methods.method import Method, generator

# A batch is one run of a test under Hypothesis's default `max_examples`.
BATCH = 100

_DRAWS_TEXT = re.compile(r"\b(text|characters|from_regex)\(")
_SETTINGS = hypothesis.settings(
    hypothesis.settings.get_profile("default"),
    max_examples=BATCH,
    database=None,
    deadline=None,
    derandomize=False,
    phases=[hypothesis.Phase.generate],
    verbosity=hypothesis.Verbosity.quiet,
    suppress_health_check=list(hypothesis.HealthCheck),
)


def method(program: Program) -> Method:
    """The method, if the generator has a strategy."""
    if not supplies.has(program, "strategy"):
        what = "strategy(), which returns a Hypothesis strategy for cases,"
        raise supplies.lacking(program, "method 'hypothesis'", what)
    return Method("hypothesis", _draw)


def _draw(program: Program, seed: int, replicate: int) -> Iterator[Case]:
    if program.generator_source and _DRAWS_TEXT.search(program.generator_source.text):
        _tabulate_characters()
    with _sealed(), supplies.calling(program, "strategy") as names:
        strategy = names["strategy"]()
        if not isinstance(strategy, st.SearchStrategy):
            raise TypeError(f"it must return a Hypothesis strategy, not {strategy!r:.80}")
    seeds = (int(generator(seed, replicate, block).integers(2**63)) for block in count(1))
    return chain.from_iterable(_batch(program, strategy, each) for each in seeds)


def _batch(program: Program, strategy: st.SearchStrategy[object], seed: int) -> Iterator[Case]:
    values: list[object] = []

    @hypothesis.seed(seed)
    @_SETTINGS
    @hypothesis.given(strategy)
    def collect(value: object) -> None:
        values.append(value)
        backstop.enter((program.name, "strategy"))  # Its limit is for a case, not for a batch.

    with _sealed(), supplies.calling(program, "strategy"):
        collect()
    return (supplies.supplied(program, "strategy", value) for value in values)


@cache
def _tabulate_characters() -> None:
    """Hypothesis keeps this table on disk, so making it is no part of the cost of testing."""
    with _sealed():
        st.characters(codec="utf-8").validate()


@contextmanager
def _sealed() -> Iterator[None]:
    """Hypothesis with no .hypothesis folder and no constants harvested from imported modules.

    Those constants would make cases depend on earlier imports, and could come from a fault.
    Hypothesis has no setting for them.
    """
    with (
        tempfile.TemporaryDirectory(prefix="faultlab-") as folder,
        patch.object(configuration, "__hypothesis_home_directory", Path(folder)),
        patch.object(providers, "_get_local_constants", Constants),
        patch.object(providers, "CONSTANTS_CACHE", {}),
    ):
        yield
