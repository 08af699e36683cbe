"""The survivors in the report on a mutation study."""

import json
import textwrap
from collections.abc import Sequence

from faultlab.experiments.mutation.results import Mutant, MutationStudy
from faultlab.render.document import (
    Block,
    Cell,
    Code,
    Detail,
    Entries,
    Heading,
    Sides,
    Table,
    Text,
)
from faultlab.render.wording import (
    count,
)

_WIDTH, _OUTCOME_WIDTH, _CASE_LINES = 80, 70, 6
# More survivors than these are counted by their place.
_FEW = 10
_METHOD_MARK = "\N{LATIN LETTER LATERAL CLICK}"


def survivor_blocks(study: MutationStudy) -> list[Block]:
    """The short form has those that a case can kill. Without any, it has where the others are."""
    left = [mutant for mutant in study.mutants if _survives(mutant)]
    killable = [mutant for mutant in left if _is_killable(mutant)]
    rest = [mutant for mutant in left if not _is_killable(mutant)]
    overview = _by_place(study) if len(left) > _FEW else []
    blocks = [Detail(overview, "all survivors")] if killable else overview
    blocks += _section(f"Killable survivors: {len(killable):,}", killable)
    title = f"Survivors: {len(left):,}, not tried against a pool"
    if study.pool_methods:
        pool = count(sum(study.pool_methods.values()), "case")
        title = f"Survivors with no difference found in {pool}: {len(rest):,}"
    others = _section(title, rest)
    if others and (killable or overview):
        others = [Detail(others, "all survivors", [Text(f"{title}.")])]
    blocks += others
    if left and study.pool_methods:
        parts = ", ".join(f"{amount:,} {name}" for name, amount in study.pool_methods.items())
        note = (
            f"The pool: {parts}. Outcomes are compared by the oracle's rule, which ignores the"
            " words of a rejection. Finding no difference does not prove a mutant equivalent."
        )
        blocks.append(Detail([Text(note, "note")]))
    return blocks


def _survives(mutant: Mutant) -> bool:
    return mutant.status in ("survived", "no-coverage")


def _is_killable(mutant: Mutant) -> bool:
    return bool(mutant.search and mutant.search.killable)


def _grouped(mutants: Sequence[Mutant]) -> dict[str, list[Mutant]]:
    """By function. mutmut's names are like m.x_f__mutmut_1, with another mark for a method."""
    groups: dict[str, list[Mutant]] = {}
    for mutant in mutants:
        module, _, mangled = mutant.id.rpartition("__mutmut_")[0].rpartition(".")
        groups.setdefault(f"{module} {mangled[2:].replace(_METHOD_MARK, '.')}", []).append(mutant)
    return groups


def _by_place(study: MutationStudy) -> list[Block]:
    """By function or, since a package has hundreds of those, by module."""
    place, groups = "Function", _grouped(study.mutants)
    if len(study.sources) > 1:
        place = "Module"
        groups = {path: [m for m in study.mutants if m.file == path] for path in study.sources}
    else:
        groups = {name.rpartition(" ")[2]: group for name, group in groups.items()}
    rows: list[list[Cell]] = [
        [
            name,
            len(group),
            sum(map(_survives, group)),
            sum(mutant.status == "no-coverage" for mutant in group),
            sum(map(_is_killable, group)) if study.pool_methods else None,
        ]
        for name, group in sorted(groups.items(), key=lambda each: -sum(map(_survives, each[1])))
        if any(map(_survives, group))
    ]
    columns = [place, "Mutants", "Survivors", "Never run", "Killable"]
    return [
        Heading(f"Survivors by {place.lower()}"),
        Table(columns, "trrrr", rows),
    ]


def _section(title: str, mutants: Sequence[Mutant]) -> list[Block]:
    """One from each function in turn, so that the first few differ."""
    turns = {m.id: turn for group in _grouped(mutants).values() for turn, m in enumerate(group)}
    entries = [[_entry(mutant)] for mutant in sorted(mutants, key=lambda m: turns[m.id])]
    return [Heading(title), Entries("survivor", entries)] if mutants else []


def _entry(mutant: Mutant) -> Code:
    unreached = ", which no test runs" if mutant.status == "no-coverage" else ""
    lines = _folded(f"{mutant.id}, line {mutant.line}{unreached}", "")
    for line in mutant.diff.split("\n"):
        lines += _folded(line, line[:1] + " " * 16)
    search, sides = mutant.search, None
    if search and search.killable:
        case = _folded(f"case:    {json.dumps(search.input)}", " " * 9)
        if len(case) > _CASE_LINES:
            case[_CASE_LINES - 1 :] = [" " * 9 + "... (--json has the whole case)"]
        lines += case
        labels = ("correct: ", "mutant:  ")
        sides = Sides(search.expected or "", search.actual or "", labels, _OUTCOME_WIDTH)
    elif search and not search.reached:
        lines.append("no case of the pool runs it")
    return Code("\n".join(lines), diff=True, sides=sides)


def _folded(line: str, indent: str) -> list[str]:
    return textwrap.wrap(line, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)
