"""Quick looks at all mistakes together, which tell the promising ones from the spare ones."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain, islice
from random import Random

from faultlab.curation.inject.bench import Bench
from faultlab.curation.inject.cases import CaseProver
from faultlab.curation.inject.hard.hunt import SCREEN_CASES, Stream
from faultlab.curation.inject.hard.search import MOST_MISTAKES, found_by, screened
from faultlab.curation.inject.hard.watch import Watch
from faultlab.curation.inject.mistake import Mistake, Spot
from faultlab.curation.inject.settings import Band
from faultlab.statistics.rates import estimate_rate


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


def by_rate(
    prover: CaseProver, mistakes: Sequence[Mistake], band: Band, profile: str, random: Random
) -> tuple[list[Mistake], list[Mistake]]:
    """Those that fail, but not far too often, on the profile's first cases; and those that pass."""
    failing = screened(prover, random.sample(mistakes, min(len(mistakes), MOST_MISTAKES)))
    lows = [estimate_rate(count, SCREEN_CASES).low for count in range(SCREEN_CASES + 1)]
    seen = [m for m, bits in failing.items() if bits and lows[bits.bit_count()] <= band.high]
    unseen = dict(enumerate(mistake for mistake, bits in failing.items() if bits == 0))
    # In a band that reaches this low, the mistakes that are wanted may well pass 1,000 cases.
    if band.low < 0.0005:
        return [*seen, *unseen.values()], []
    found = found_by(prover, Stream(profile, 0, 1), unseen)
    seen += [mistake for key, mistake in unseen.items() if key in found]
    return seen, [mistake for key, mistake in unseen.items() if key not in found]
