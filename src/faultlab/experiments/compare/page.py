"""The report on a comparison of methods."""

from collections.abc import Iterable, Sequence
from itertools import combinations

from faultlab.experiments.compare import remarks
from faultlab.experiments.compare.plots import curve_figure, fault_curves, heat_map, time_unit
from faultlab.experiments.compare.results import Comparison, MethodResult
from faultlab.experiments.compare.settings import Budget, subject_of
from faultlab.experiments.compare.standings import Group
from faultlab.render.document import Block, Cell, Detail, Document, Heading, Sheet, Table, Text, key
from faultlab.render.wording import MISSING, count, fault_numbers, interval, number, provenance

_FEW_IDS = 8
_ASSERTION_KEY = (
    "Exposed: by the suite's calls, as the oracle judges them. Caught: a test failed, either at a"
    " wrong outcome of the entry function or at something else, such as a constant or a helper."
    " Unchecked: exposed, but no test failed at the wrong outcome; this is the tool's oracle"
    " problem."
)
_METHOD_KEY = (
    "Found: in any replicate. Mean time: the restricted mean time to discovery, in {unit}; a fault"
    " that a replicate missed costs the whole budget."
)
_PAIR_KEY = (
    "Saves: how much lower the first method's mean time is. A12: the chance that a replicate of"
    " the first beats one of the second. Holm p: permutation test of whole replicates, corrected"
    " for all pairs. Faults: how many the first finds sooner/later, each by its own log-rank test"
    " with Holm's correction."
)


def compare_document(comparison: Comparison) -> Document:
    """The verdict first, then its grounds, then the faults."""
    settings = comparison.settings
    ranked = sorted(comparison.methods, key=lambda method: method.restricted_mean)
    unit = time_unit(comparison)
    budget = str(Budget(settings.cases, settings.cpu_seconds)).replace("cases", unit)
    fewest, most = (extreme(settings.counts.values()) for extreme in (min, max))
    warnings = [*remarks.warnings(comparison), *remarks.lack_of_power(comparison)]
    blocks: list[Block] = [
        Text(remarks.verdict(comparison, ranked)),
        *([Text("\n".join(read))] if (read := list(remarks.readings(comparison))) else []),
        _method_table(ranked),
        Text(_METHOD_KEY.format(unit=unit), "note"),
        *([Text("\n".join(warnings), "warning")] if warnings else []),
        curve_figure(comparison),
        *_pair_blocks(comparison, [method.name for method in ranked]),
        *_assertion_blocks(ranked),
        *_finders(comparison, ranked),
        *_breakdown("Subject", ranked, [method.subjects for method in ranked]),
        *_breakdown("Category", ranked, [method.categories for method in ranked]),
    ]
    for subject in settings.subjects:
        blocks += [
            Heading(f"Faults of {subject}"),
            heat_map(comparison, subject),
            fault_curves(comparison, subject),
        ]
    many = len(settings.subjects) > 3
    subjects = count(len(settings.subjects), "subject") if many else ", ".join(settings.subjects)
    return Document(
        f"{subjects}: {count(len(ranked), 'method')} on {count(len(settings.faults), 'fault')}",
        f"{f'{fewest} to ' * (fewest < most)}{count(most, 'replicate')} of {budget},"
        f" each fault alone, seed {settings.seed}",
        blocks,
        _sheet(comparison),
        provenance(comparison.version, comparison.digests),
    )


def _method_table(ranked: Sequence[MethodResult]) -> Table:
    rows: list[list[Cell]] = [
        [
            *(method.name, f"{method.faults_found}/{method.faults_total}"),
            *(f"{method.mean_found:.1f}", method.restricted_mean),
            interval(method.restricted_mean_low, method.restricted_mean_high, digits=3),
        ]
        for method in ranked
    ]
    columns = ["Method", "Found", "Per replicate", "Mean time", "95% interval"]
    return Table(columns, _name_align(method.name for method in ranked) + "rrrr", rows, keeps="all")


def _name_align(names: Iterable[str]) -> str:
    """Only long names may wrap, since a column that may is wide on a narrow page."""
    return "w" if max(map(len, names)) > 12 else "l"


def _assertion_blocks(ranked: Sequence[MethodResult]) -> list[Block]:
    rows: list[list[Cell]] = []
    for method in ranked:
        if own := method.assertions:
            other = own.caught - own.saw_wrong_outcome
            figures = (own.exposed, own.caught, own.saw_wrong_outcome, other, own.unchecked)
            rows.append([method.name, *(f"{figure:.1f}" for figure in figures)])
    columns = ["Method", "Exposed", "Caught", "At a wrong outcome", "Otherwise", "Unchecked"]
    blocks: list[Block] = [
        Heading("The suites' own assertions, in faults per replicate"),
        Table(columns, _name_align(method.name for method in ranked) + "rrrrr", rows),
        key(_ASSERTION_KEY),
    ]
    return blocks if rows else []


def _pair_blocks(comparison: Comparison, ranking: list[str]) -> list[Block]:
    """Each pair with its leader first."""
    if not comparison.pairs:
        return []
    rows: list[list[Cell]] = []
    leads: list[list[Cell]] = []
    for first, second in combinations(ranking, 2):
        pair = comparison.pair(first, second)
        can_tell = pair.p_holm is not None and not pair.replicates_needed
        sooner, later = ([f.id for f in pair.faults if f.better == n] for n in (first, second))
        ends = [pair.difference_low, pair.difference_high]
        if first == pair.first:
            ends = [end and -end for end in reversed(ends)]
        rows.append(
            [
                *(first, second, abs(pair.difference), interval(*ends)),
                f"{pair.a12 if first == pair.first else 1 - pair.a12:.2f}",
                number(pair.p_holm, digits=2),
                f"{len(sooner)}/{len(later)}" if can_tell else MISSING,
            ]
        )
        both = ((first, second, sooner), (second, first, later))
        leads += [[winner, loser, fault_numbers(ids)] for winner, loser, ids in both if ids]
    columns = ["First", "Second", "Saves", "95% interval", "A12", "Holm p", "Faults"]
    blocks: list[Block] = [
        Heading("Pairs"),
        Table(columns, _name_align(ranking) * 2 + "rrrrr", rows),
        Text(_PAIR_KEY, "note"),
    ]
    if leads:
        columns = ["Method", "Is sooner than", "On these faults, beyond chance"]
        blocks.append(Table(columns, "llw", leads))
    return [Detail(blocks, "each pair")]


def _finders(comparison: Comparison, ranked: Sequence[MethodResult]) -> list[Block]:
    total, unfound = len(comparison.settings.faults), comparison.unfound

    def text(most: int) -> Text:
        lines = [
            f"Only {m.name} ({len(m.only)}): {fault_numbers(m.only, most)}"
            for m in ranked
            if m.only
        ]
        if comparison.pairs and not lines:
            lines.append("No fault is found by only one method.")
        if unfound:
            lines.append(f"Not found ({len(unfound)}): {fault_numbers(unfound, most)}")
        return Text("\n".join(lines) or "Not found: none")

    every, few = text(total), text(_FEW_IDS)
    return [
        Heading(f"Faults: {total - len(unfound)} of {total} found"),
        every if every == few else Detail([every], "all ids", [few]),
    ]


def _breakdown(
    title: str, methods: Sequence[MethodResult], groups: Sequence[Sequence[Group]]
) -> list[Block]:
    if len(groups[0]) < 2:
        return []
    columns = [title, "Faults", *(method.name for method in methods)]
    align = "lr" + "r" * len(methods)
    found: list[list[Cell]] = []
    times: list[list[Cell]] = []
    for row in zip(*groups, strict=True):
        head = (row[0].name or MISSING, row[0].faults_total)
        found.append([*head, *(f"{group.mean_found:.1f}" for group in row)])
        times.append([*head, *(group.restricted_mean for group in row)])
    blocks: list[Block] = [
        Heading(f"Faults found per replicate, by {title.lower()}"),
        Table(columns, align, found),
        Heading(f"Mean time, by {title.lower()}"),
        Table(columns, align, times),
    ]
    return [Detail(blocks, f"each {title.lower()}")]


def _sheet(comparison: Comparison) -> Sheet:
    """A discovery if `found`, or else the replicate's end; `restricted` is what the tests use."""
    settings = comparison.settings
    exact = int if settings.cases else float
    runs = {(m.name, run.subject, run.replicate): run for m in comparison.methods for run in m.runs}
    has_suites = any(run.kind == "suite" for run in runs.values())

    def catches(method: str, fault: str, replicate: int) -> list[Cell]:
        run = runs.get((method, subject_of(fault), replicate))
        lists = (run.caught, run.saw_wrong_outcome) if run else (None, None)
        return [None if ids is None else int(fault in ids) for ids in lists if has_suites]

    rows: list[list[Cell]] = [
        [
            *(method.name, subject_of(fault.id), fault.id, fault.category, replicate),
            *(int(not censored), exact(time), settings.budget if censored else exact(time)),
            *catches(method.name, fault.id, replicate),
        ]
        for method in comparison.methods
        for fault in method.faults
        for replicate, (time, censored) in enumerate(
            zip(fault.times, fault.censored, strict=True), 1
        )
    ]
    time = "case" if settings.cases else "cpu_seconds"
    columns = ["method", "subject", "fault", "category", "replicate", "found", time, "restricted"]
    return Sheet(columns + ["caught", "saw_wrong_outcome"] * has_suites, rows)
