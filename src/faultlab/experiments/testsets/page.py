"""The report on a test set, and the set as JSON Lines."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from faultlab.experiments.testsets.work import BranchCoverage, CaseSet
from faultlab.render.document import Block, Document, Table, Text
from faultlab.render.wording import count, listed, percent


def json_lines(built: CaseSet) -> str:
    """One case a line, in ASCII."""
    return "".join(json.dumps(case, allow_nan=False) + "\n" for case in built.cases)


def cases_document(built: CaseSet, written: Sequence[Path], *, asked: int | None) -> Document:
    """How many cases there are, what they cover, and where they went."""
    settings, coverage = built.settings, built.coverage
    rejected = sum(each.kind == "rejection" for each in built.expected)
    blocks: list[Block] = [*_warnings(built, asked), *_classes(built), Text(_coverage(coverage))]
    if any("/" in each.file for each in coverage.missed):
        blocks += _missed_by_file(coverage)
    elif coverage.missed:
        rows = [(each.line, each.code, _never(each.description)) for each in coverage.missed]
        blocks.append(Table(("Line", "Missed branch", "Because"), "rtw", rows, minor=["Because"]))
    if written:
        blocks.append(Text(f"Wrote {' and '.join(map(str, written))}."))
    return Document(
        f"{settings.subject}: {count(len(built.cases), 'case')}, {rejected:,} of them rejected",
        f"method {settings.method}, seed {settings.seed}",
        blocks,
    )


def _classes(built: CaseSet) -> list[Block]:
    if not built.classes:
        return []
    alone = sum(each.share for each in built.classes if each.cases == 1)
    text = (
        f"Each stands for those of the {_drawn(built):,} cases drawn that take the same branches;"
        f" --json has its share. About {percent(alone)} of further cases would start a new class."
        " A fault in a formula or at a boundary may still fail only some cases of a class."
    )
    return [Text(text)]


def _drawn(built: CaseSet) -> int:
    return sum(each.cases for each in built.classes) if built.classes else len(built.cases)


def _coverage(coverage: BranchCoverage) -> str:
    return (
        f"Branches taken: {coverage.taken:,} of {coverage.branches:,}."
        f" Pairs that share a variable: {coverage.pairs:,}."
    )


def _missed_by_file(coverage: BranchCoverage) -> list[Block]:
    """A package misses too many branches to show each."""
    lines = defaultdict(list)
    for each in coverage.missed:
        lines[each.file].append(str(each.line))
    rows = [(file, len(own), listed(list(dict.fromkeys(own)), 6)) for file, own in lines.items()]
    return [Table(("File", "Missed", "At lines"), "lrw", rows), Text("--json has each.", "note")]


def _never(description: str) -> str:
    """The reason in coverage.py's description, without the line that the table has already."""
    return re.sub(r" on line \d+", "", description.partition(" because ")[2]) or description


def _warnings(built: CaseSet, asked: int | None) -> list[Block]:
    method, size = built.settings.method, _drawn(built)
    if built.ended and asked:
        return [Text(f"Method '{method}' ended early, after case {size:,}.", "warning")]
    if not built.ended and not asked:
        are = "stand for" if built.classes else "are"
        return [Text(f"These {are} the first {size:,}; --cases N asks for another number.", "note")]
    return []
