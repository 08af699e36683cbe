"""Usage profiles: endless cases, drawn in blocks that each have their own seed."""

from collections.abc import Iterator
from itertools import chain, count

from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.methods.method import Method, generator
from faultlab.methods.supplies import calling, supplied

BLOCK = 100


def profile_method(name: str) -> Method:
    """The method that draws from one of a subject's named profiles."""
    return Method(name, lambda program, seed, replicate: draw(program, name, seed, replicate))


def draw(
    program: Program, profile: str, seed: int, replicate: int, *, skip: int = 0
) -> Iterator[Case]:
    """A replicate's cases after the first `skip`, which cost nothing to pass over."""
    blocks = (_block(program, profile, seed, replicate, n) for n in count(skip // BLOCK + 1))
    yield from next(blocks)[skip % BLOCK :]
    yield from chain.from_iterable(blocks)


def _block(program: Program, profile: str, seed: int, replicate: int, number: int) -> list[Case]:
    what = f"the profile '{profile}'"
    with calling(program, what):
        cases = list(program.profiles[profile](generator(seed, replicate, number), BLOCK))
        if len(cases) != BLOCK or not all(isinstance(case, dict) for case in cases):
            raise TypeError(f"it must return a list of `count` dicts, here {BLOCK}")
    # Tests hold the built-in profiles to plain JSON, which spares them the conversion.
    return cases if program.built_in else [supplied(program, what, case) for case in cases]
