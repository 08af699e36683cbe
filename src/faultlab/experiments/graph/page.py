"""The report on a debugging graph. It names faults by their numbers, to stay readable."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from faultlab.experiments.graph import plots
from faultlab.experiments.graph.results import Graph, Interaction, Vote
from faultlab.render.document import Block, Cell, Detail, Document, Heading, Sheet, Table, Text, key
from faultlab.render.wording import (
    MISSING,
    count,
    fault_number,
    fault_numbers,
    left_out_note,
    listed,
    number,
    percent,
    provenance,
    quoted,
)

_LISTED = 10


def graph_document(graph: Graph, *, own_corpus: bool = False) -> Document:
    """What was asked for comes first, and takes the place of the levels and sizes in a terminal."""
    settings = graph.settings
    asked = [*_surrogate(graph), *(_vote(graph.vote) if graph.vote else ()), *_fail_sets(graph)]
    paths, sizes = _paths(graph), _sizes(graph)
    is_given = any(path.name.startswith("path-") for path in graph.paths)
    blocks = [
        *left_out_note(graph.left_out),
        *_timeouts(graph),
        _answer(graph),
        *asked,
        *(paths if is_given else ()),
        *([Detail(sizes, "fault sizes")] if asked or is_given else sizes),
        *([Detail(_levels(graph), "levels")] if sizes or asked else _levels(graph)),
        Detail(() if is_given else paths, "paths"),
        Detail(_harmful(graph), "harmful repairs" * bool(graph.harmful_repairs)),
        Detail(_interactions(graph, own_corpus), "interactions"),
    ]
    columns = "present level failures reliability reliability_low reliability_high true_failures"
    rows = [
        [" ".join(n.present), *(getattr(n, c) for c in columns.split()[1:])] for n in graph.nodes
    ]
    return Document(
        f"{settings.subject}: {'' if settings.levels is None else 'partial '}debugging graph",
        f"{count(len(graph.nodes), 'variant')} of {count(len(settings.faults), 'fault')} on"
        f" {count(settings.cases, f'{settings.profile} case')}, seed {settings.seed}",
        blocks,
        Sheet(columns.split(), rows),
        provenance(graph.version, graph.digests),
    )


def _numbers(ids: Iterable[str], between: str = " ") -> str:
    return between.join(map(fault_number, ids)) or "none"


def _share(graph: Graph, share: float) -> str:
    """As many decimals as tell one case from the next, up to four."""
    return percent(share, decimals=min(max(len(str(graph.settings.cases - 1)) - 2, 1), 4))


def _timeouts(graph: Graph) -> list[Block]:
    text = f"The wall-clock backstop stopped a variant on {count(graph.timeouts, 'case')}."
    return [Text(text, "warning")] if graph.timeouts else []


def _answer(graph: Graph) -> Text:
    ends = (
        f"{_share(graph, node.reliability)} after {count(node.level, 'repair')}"
        for node in (graph.nodes[0], graph.nodes[-1])
    )
    lines = [f"Reliability: {', '.join(dict.fromkeys(ends))}."]
    harmful = list(dict.fromkeys(repair.id for repair in graph.harmful_repairs))
    lines.append(
        f"Repairs that lower it in some variant: {fault_numbers(harmful, _LISTED) or 'none'}."
    )
    if graph.interactions:
        pairs = _interacting(graph)
        names = listed([_numbers(pair.faults, "+") for pair in pairs], 5)
        lines.append(
            f"Pairs of faults that interact: {len(pairs):,} of {len(graph.interactions):,}"
            + (f" ({names})." if pairs else ".")
        )
    return Text("\n".join(lines))


def _interacting(graph: Graph) -> list[Interaction]:
    """The strongest first."""
    pairs = [pair for pair in graph.interactions if pair.masked or pair.joint_only]
    return sorted(pairs, key=lambda pair: -pair.masked - pair.joint_only)


def _levels(graph: Graph) -> list[Block]:
    rows: list[list[Cell]] = []
    for level, group in groupby(graph.nodes, key=lambda node: node.level):
        nodes = sorted(group, key=lambda node: node.failures)
        best, worst = nodes[0], nodes[-1]
        limits = f"{_share(graph, best.reliability_low)} to {_share(graph, best.reliability_high)}"
        shares = [_share(graph, node.reliability) for node in (worst, best)]
        rows.append([level, len(nodes), *shares, limits, _numbers(best.present)])
    columns = ["Repairs", "Variants", "Worst", "Best", "Best: 95% interval", "Faults left in best"]
    return [
        Heading("Reliability by level"),
        plots.levels(graph),
        Table(columns, "rrrrrw", rows, minor=columns[-2:], keeps="ends"),
    ]


def _surrogate(graph: Graph) -> list[Block]:
    if not graph.settings.unknown:
        return []
    cases = graph.settings.cases
    gaps = [(node.true_failures - node.failures) / cases for node in graph.nodes]
    rows = [
        [name, *(_share(graph, s) for s in (n.reliability, 1 - n.true_failures / cases, gap))]
        for name, n, gap in (
            ("No repairs", graph.nodes[0], gaps[0]),
            ("All known repairs", graph.nodes[-1], gaps[-1]),
        )
    ]
    text = (
        f"Every variant also has {', '.join(graph.settings.unknown)}, and is judged against the one"
        f" with all known repairs. Over all variants, the optimism that this causes runs from"
        f" {_share(graph, min(gaps))} to {_share(graph, max(gaps))}."
    )
    columns = ["Variant", "Reliability seen", "True reliability", "Optimism"]
    return [Heading("Surrogate oracle"), Text(text), Table(columns, "lrrr", rows)]


def _sizes(graph: Graph) -> list[Block]:
    if not graph.sizes:
        return []
    sizes = {(size.id, size.level): size for size in graph.sizes}
    levels = sorted({size.level for size in graph.sizes})
    ends = sorted({levels[0], levels[-1]})
    faults = sorted(graph.faults, key=lambda fault: sizes[fault.id, levels[0]].rank)
    rows: list[list[Cell]] = [
        [
            *(fault.id, fault.title),
            *(_share(graph, sizes[fault.id, level].size) for level in ends),
            " ".join(f"{sizes[fault.id, level].rank:2}" for level in levels),
        ]
        for fault in faults
    ]
    columns = ["Fault", "Title", *(f"As repair {level}" for level in ends), "Rank at each level"]
    blocks: list[Block] = [
        Heading("Fault sizes"),
        Table(columns, f"lt{'r' * len(ends)}l", rows, minor=columns[:2:-1]),
        Text("A fault's size is the reliability that its repair gains, on average.", "note"),
    ]
    if graph.settings.levels is not None and levels[0] == 1 and not graph.paths:
        order = _numbers((fault.id for fault in faults), ",")
        blocks.append(Text(f"To measure the largest-first path, add: --path {order}"))
    return blocks


def _harmful(graph: Graph) -> list[Block]:
    repairs = graph.harmful_repairs
    heading = Heading(f"Repairs that lower reliability: {len(repairs):,}")
    times = Counter(repair.id for repair in repairs)
    worst = {repair.id: repair for repair in reversed(repairs)}
    rows: list[list[Cell]] = [
        [fault, times[fault], worst[fault].added_failures, _numbers(worst[fault].present)]
        for fault in times
    ]
    columns = ["Repair", "In variants", "Most added failures", "With these faults present"]
    return [heading, Table(columns, "lrrw", rows)] if rows else [heading, Text("None.")]


def _paths(graph: Graph) -> list[Block]:
    if not graph.paths:
        return []
    rows = [
        [path.name, path.description, _numbers(path.order), "yes" if path.non_decreasing else "no"]
        for path in graph.paths
    ]
    table = Table(["Path", "Rule", "Order of repairs", "Never falls"], "lwwl", rows, minor=["Rule"])
    note = "Early and late sizes are those of a fault as the first and as the last repair."
    blocks: list[Block] = [Heading("Paths"), plots.paths(graph), table]
    if any(path.name.startswith("hoppa") for path in graph.paths):
        blocks.append(key(note))
    if graph.settings.levels is None and all(p.name != "non-decreasing" for p in graph.paths):
        blocks.append(Text("Every order of repairs lowers reliability at some step."))
    return blocks


def _interactions(graph: Graph, own_corpus: bool) -> list[Block]:
    if not graph.interactions:
        return []
    pairs = _interacting(graph)
    heading = Heading(f"Interactions: {len(pairs):,} of {count(len(graph.interactions), 'pair')}")
    if not pairs:
        return [heading, Text("Each pair fails exactly where one of its faults fails alone.")]
    rows: list[list[Cell]] = [
        [_numbers(p.faults), p.masked, _case(p.masked_case), p.joint_only, _case(p.joint_only_case)]
        for p in pairs[:_LISTED]
    ]
    tables: list[list[Cell]] = [[_numbers(p.faults), *p.table.values()] for p in pairs]
    settings, first = graph.settings, pairs[0]
    method = "" if settings.profile == "usage" else f" --method {quoted(settings.profile)}"
    note = (
        "Masked: a fault fails alone but the pair does not. Joint only: only the pair fails."
        + (f" These are the {_LISTED} strongest." if len(pairs) > _LISTED else "")
        + (" To see a case, add your --corpus to:" if own_corpus else " To see a case:")
        + f"\nfaultlab replay {settings.subject}{method} --seed {settings.seed} --case"
        f" {first.masked_case or first.joint_only_case}"
        f" --faults {_numbers(first.faults + settings.unknown, ',')}"
    )
    legend = "Dunham's table: the first fault alone, the second alone, both; S succeeds, F fails."
    return [
        heading,
        plots.interactions(graph),
        Table(["Faults", "Masked", "First case", "Joint only", "First case"], "lrrrr", rows),
        Text(note, "note"),
        Table(["Faults", *first.table], "l" + "r" * 8, tables),
        Text(legend, "note"),
    ]


def _case(case: int | None) -> str:
    return MISSING if case is None else str(case)


def _vote(vote: Vote) -> list[Block]:
    versions: list[list[Cell]] = [
        [_numbers(version), failures]
        for version, failures in zip(vote.versions, vote.failures, strict=True)
    ]
    rows: list[list[Cell]] = [[c.failing, c.cases, c.predicted] for c in vote.coincidences]
    text = (
        f"Two or more versions fail together on {count(vote.coincident, 'case')}; independence"
        f" predicts {number(vote.coincident_predicted)} (p = {number(vote.p_value, digits=2)})."
        f" The vote fails on {vote.vote_failures:,}, against a predicted"
        f" {number(vote.vote_failures_predicted)}."
    )
    return [
        Heading(f"{len(vote.versions)}-version voting"),
        Text(text),
        Table(["Version's faults", "Failures"], "wr", versions),
        Table(["Versions failing", "Cases", "If independent"], "rrr", rows),
    ]


def _fail_sets(graph: Graph) -> list[Block]:
    rows: list[list[Cell]] = [
        [
            _numbers(each.present),
            len(each.cases),
            " ".join(map(str, each.cases[: 2 * _LISTED]))
            + " ..." * (len(each.cases) > 2 * _LISTED),
        ]
        for each in graph.fail_sets
    ]
    table = Table(["Faults", "Failures", "Cases (--json lists all)"], "wrw", rows)
    return [Heading("Fail sets"), table] if rows else []
