"""A comparison in sentences: the verdict, how its input was read, and what to beware of."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from faultlab.experiments.compare.results import SAME_CASES, Comparison, MethodResult
from faultlab.experiments.compare.statistics import LEVEL, replicates_needed, smallest_p
from faultlab.render.wording import count, joined, listed, number

_REMARKS_SHOWN = 2


def verdict(comparison: Comparison, ranked: Sequence[MethodResult]) -> str:
    """Of the best method that can be tested, and then of those that cannot."""
    if len(ranked) == 1:
        [only] = ranked
        return (
            f"{only.name} found {only.faults_found} of {count(only.faults_total, 'fault')}."
            " Name another --method to compare it with."
        )
    if all(method.replicates == 1 and _is_drawn(method) for method in ranked):
        return _too_few(ranked, len(comparison.pairs))
    tested = [method for method in ranked if not method.one_sample]
    sentences = list(_tested(comparison, tested)) if len(tested) > 1 else []
    if untested := [method.name for method in ranked if method.one_sample]:
        is_one = "is one sample" if len(untested) == 1 else "are one sample each"
        sentences.append(
            f"{joined(untested)} {is_one}, so no test can tell a difference from chance."
        )
    return " ".join(sentences)


def _is_drawn(method: MethodResult) -> bool:
    return not (method.runs or method.origin.shuffled or method.origin.stored)


def _tested(comparison: Comparison, ranked: Sequence[MethodResult]) -> Iterator[str]:
    best, *others = ranked
    tests = [pair for pair in comparison.pairs if pair.p_holm is not None]
    pairs = {other.name: comparison.pair(best.name, other.name) for other in others}
    beaten = {name: pair.p_holm or 0 for name, pair in pairs.items() if pair.better}
    # Holm's correction eases by one for each pair that is beyond chance.
    family = len(tests) - sum(pair.better is not None for pair in tests)
    hopeless = [
        other
        for other in others
        if other.name not in beaten
        and smallest_p(best.replicates, other.replicates) * family > LEVEL
    ]
    settled = {*beaten, *(other.name for other in hopeless)}
    level = {name: pair.p_holm or 0 for name, pair in pairs.items() if name not in settled}
    if beaten:
        yield (
            f"{best.name} finds faults sooner than {joined(beaten)}, beyond chance"
            f" {_p_range(beaten.values())}."
        )
    if level:
        yield (
            f"No difference beyond chance between {best.name} and {joined(level, 'or')}"
            f" {_p_range(level.values())}."
        )
    if hopeless:
        between = f" between {best.name} and {joined((m.name for m in hopeless), 'or')}"
        yield _too_few([best, *hopeless], len(tests), between * (len(hopeless) < len(others)))


def _too_few(methods: Sequence[MethodResult], tests: int, between: str = "") -> str:
    return f"Too few replicates to rule out chance{between}; {_more(methods, tests)}."


def _more(methods: Sequence[MethodResult], tests: int) -> str:
    """The way to enough replicates for so many tests."""
    if (enough := replicates_needed(tests)) is None:
        return "compare fewer methods or faults"
    short = [method for method in methods if method.replicates < enough]
    if all(map(_is_drawn, short)):
        return f"use --replicates {enough} or more"
    return f"that takes {enough} or more replicates of {joined(method.name for method in short)}"


def _p_range(values: Collection[float]) -> str:
    low, high = (number(extreme(values), digits=2) for extreme in (min, max))
    return f"(Holm p = {low})" if low == high else f"(Holm p = {low} to {high})"


def _between(values: Collection[int]) -> str:
    return f"{min(values):,}" + (f" to {max(values):,}" if max(values) > min(values) else "")


def lack_of_power(comparison: Comparison) -> Iterator[str]:
    """A sentence, if for some pair no fault's own test could ever pass."""
    faults, counts = len(comparison.settings.faults), comparison.settings.counts
    tested = [pair for pair in comparison.pairs if pair.p_holm is not None]
    weak = [p for p in tested if smallest_p(counts[p.first], counts[p.second]) * faults > LEVEL]
    if weak:
        names = {name for pair in weak for name in (pair.first, pair.second)}
        methods = [method for method in comparison.methods if method.name in names]
        where = f" in {len(weak)} of the pairs" * (len(weak) < len(tested))
        yield (
            f"With {count(faults, 'fault')} and so few replicates, no fault's own test can reach"
            f" significance{where}; {_more(methods, faults)}."
        )


def readings(comparison: Comparison) -> Iterator[str]:
    """A line for each stored comparison, and for each method that an outside tool left."""
    stored: dict[str, list[str]] = {}
    for method in comparison.methods:
        if method.origin.stored:
            stored.setdefault(method.origin.stored, []).append(method.name)
    for file, names in stored.items():
        yield f"Took {joined(names)} from {file}."
    for method in comparison.methods:
        if runs := method.runs:
            kinds = [
                count(times, "corpus folder" if kind == "corpus" else kind)
                for kind, times in Counter(run.kind for run in runs).items()
            ]
            sizes = [run.size for run in runs]
            plural = "s" * (set(sizes) != {1})
            units = joined(sorted({run.counts.removesuffix("s") + plural for run in runs}), "or")
            beyond = sum(run.size - run.taken for run in runs)
            yield (
                f"Read {method.name} as {joined(kinds)} of"
                f" {_between(sizes)} {units}"
                f"{f', {beyond:,} of them past the budget' * bool(beyond)}."
            )


def warnings(comparison: Comparison) -> Iterator[str]:
    """What limits the figures of each method."""
    for method in comparison.methods:
        if method.one_sample and (method.replicates > 1 or not _is_drawn(method)):
            yield _one_sample(method)
        yield from _of_runs(method)
        if method.unstarted:
            yield (
                f"Method '{method.name}' spent the whole budget before its first case in"
                f" {count(method.unstarted, 'replicate')}; raise --cpu-seconds to see it at work."
            )
        if method.timeouts:
            yield (
                "The wall-clock backstop, not the step budget, stopped"
                f" {count(method.timeouts, 'failing case')} of method '{method.name}'. A faster"
                " machine might have finished them."
            )
    if ends := [_early_end(method) for method in comparison.methods if method.early_ends]:
        yield f"{' '.join(ends)} What was not found by then counts as unfound at the budget."


def _one_sample(method: MethodResult) -> str:
    cure = "a folder with a file for each of 5 or more independent runs of the tool"
    cure = (
        f"Draw other cases in each replicate, or bring {cure}"
        if _is_drawn(method)
        else (f"Bring {cure}")
    )
    return (
        f"Method '{method.name}' is one sample: {method.one_sample}. It gets no p-value and no"
        f" interval. {cure}."
    )


def _early_end(method: MethodResult) -> str:
    ends = method.early_ends
    return (
        f"Method '{method.name}' ended early, after case {_between([end.cases for end in ends])},"
        f" in {count(len(ends), 'replicate')} of {joined(sorted({end.subject for end in ends}))}."
    )


def _of_runs(method: MethodResult) -> Iterator[str]:
    if faulty := [run for run in method.runs if run.invalid]:
        invalid, taken = sum(r.invalid for r in faulty), sum(r.taken for r in method.runs)
        yield (
            f"Method '{method.name}' has {count(invalid, 'invalid case')} among {taken:,}; each"
            f" takes its turn and finds nothing. The first is in {faulty[0].path},"
            f" {faulty[0].first_invalid}."
        )
    # Why a whole run counts for nothing comes first.
    remarks = [
        f"{run.path}: {remark}"
        for run in sorted(method.runs, key=lambda run: run.size > 0)
        for remark in run.remarks
        if not (method.one_sample and remark.startswith(SAME_CASES))
    ]
    if remarks:
        more = len(remarks) - _REMARKS_SHOWN
        rest = [f"--json has {count(more, 'more such remark')}"] * (more > 0)
        yield ".\n".join([*remarks[:_REMARKS_SHOWN], *rest]) + "."
    if ignored := method.origin.ignored:
        yield (
            f"Not taken as runs: {listed(ignored, 3)}. A run is a log or a suite, or with"
            " --decoder a fuzzer's corpus."
        )
    if surplus := method.origin.surplus:
        yield (
            f"Method '{method.name}' has only {count(method.replicates, 'run')} on some subject,"
            f" and a replicate takes one on each. Left out: {listed(surplus, 3)}."
        )
