"""Which mistakes stand in code that the cases run. The others seldom repay a trial."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain, islice

from faultlab.curation.inject.bench import Bench
from faultlab.curation.inject.cases import CaseProver
from faultlab.curation.inject.hard.watch import Watch
from faultlab.curation.inject.mistake import Mistake, Spot


def by_reach(
    bench: Bench, prover: CaseProver, mistakes: Sequence[Mistake]
) -> tuple[list[Mistake], list[Mistake]]:
    """Those in lines that the first cases run, or in tables; and the rest."""
    sources = bench.program.sources
    ends = {
        path: list(accumulate(len(line) + 1 for line in sources[path].text.split("\n")))
        for path in {mistake.path for mistake in mistakes}
    }

    def line(mistake: Mistake, spot: Spot) -> tuple[str, int]:
        return mistake.path, bisect_right(ends[mistake.path], spot.start)

    probes = {
        line(mistake, spot): replace(mistake, spots=(Spot(spot.start, spot.start),))
        for mistake in mistakes
        for spot in mistake.spots
    }
    [numbers] = prover.each(_reached, [list(probes.values())])
    run = {key for number, key in enumerate(probes) if number in numbers}
    near, far = list[Mistake](), list[Mistake]()
    for mistake in mistakes:
        is_run = not mistake.spots or any(line(mistake, spot) in run for spot in mistake.spots)
        (near if is_run else far).append(mistake)
    return near, far


def _reached(bench: Bench, probes: Sequence[Mistake]) -> set[int]:
    watch, reached = Watch(bench.program, dict(enumerate(probes))), set[int]()
    for judged in chain(islice(bench.sample(), bench.glance), bench.special(picky=True)):
        reached |= watch.run(judged).differing
        if len(reached) == len(probes):
            break
    return reached
