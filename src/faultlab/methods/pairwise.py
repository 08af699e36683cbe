"""A pairwise cover of partitions, some of whose classes contradict each other."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Built = TypeVar("Built")
Row = NDArray[np.intp]

# Rows tried around one pair before it is taken to be a contradiction.
ATTEMPTS = 150
_GREEDY_ATTEMPTS = 3


def cover(
    sizes: Sequence[int], build: Callable[[list[int]], Built | None], rng: np.random.Generator
) -> Iterator[Built]:
    """Build rows, each a class of every characteristic, until each feasible pair is in one.

    Characteristic i has `sizes[i]` classes, counted from 0. `build` gives None for a row that
    contradicts itself.
    """
    plan = _Plan(sizes, rng)
    for pair in plan.pairs():
        if not plan.open[pair]:
            continue
        for attempt in range(ATTEMPTS):
            row = plan.around(pair, attempt)
            if (built := build((row - plan.starts).tolist())) is not None:
                plan.accept(row)
                yield built
                break
        plan.open[pair] = plan.open[pair[::-1]] = False


class _Plan:
    """Classes are numbered through all characteristics; `open` marks the pairs not yet covered."""

    def __init__(self, sizes: Sequence[int], rng: np.random.Generator) -> None:
        self.rng = rng
        self.sizes = np.array(sizes)
        self.starts = self.sizes.cumsum() - self.sizes
        self.owner = np.repeat(np.arange(len(sizes)), sizes)
        self.open = np.ones((len(self.owner),) * 2, bool)
        self.accepted_with: list[list[Row]] = [[] for _ in self.owner]

    def pairs(self) -> list[tuple[int, int]]:
        """Those of the largest characteristics first, since they decide the number of rows."""
        spans = [range(a, a + size) for a, size in zip(self.starts, self.sizes, strict=True)]
        pairs = [pair for two in combinations(spans, 2) for pair in product(*two)]
        pairs = pairs or [(only, only) for only in spans[0]]
        room = self.sizes[self.owner[np.array(pairs)]].prod(axis=1)
        return [pairs[i] for i in np.lexsort((self.rng.random(len(pairs)), -room))]

    def around(self, pair: tuple[int, int], attempt: int) -> Row:
        """A row that holds `pair`: first greedy, then in turn random and like a feasible one."""
        if attempt < _GREEDY_ATTEMPTS:
            return self._greedy(pair)
        row: Row = self.starts + self.rng.integers(self.sizes)
        if attempt % 2 and (alike := self.accepted_with[pair[attempt // 2 % 2]]):
            row = alike[self.rng.integers(len(alike))].copy()
        row[self.owner[list(pair)]] = pair
        return row

    def _greedy(self, pair: tuple[int, int]) -> Row:
        row = np.full(len(self.sizes), -1)
        row[self.owner[list(pair)]] = pair
        # The fraction breaks ties at random.
        gains = self.rng.random(len(self.owner)) + self.open[pair[0]] + self.open[pair[1]]
        for place in self.rng.permutation(np.flatnonzero(row < 0)):
            start = self.starts[place]
            row[place] = start + gains[start : start + self.sizes[place]].argmax()
            gains += self.open[row[place]]
        return row

    def accept(self, row: Row) -> None:
        self.open[np.ix_(row, row)] = False
        for each in row.tolist():
            self.accepted_with[each].append(row)
