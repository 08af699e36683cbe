"""The reports on a replicated debugging run, and on one replayed case."""

import json
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from faultlab.corpus.fault import Case
from faultlab.experiments.debugging.replay import Contrast, Replay
from faultlab.experiments.debugging.work import Run
from faultlab.reliability.replicates import sections
from faultlab.render.document import (
    Block,
    Code,
    Detail,
    Document,
    Entries,
    Heading,
    Sides,
    Table,
    Text,
)
from faultlab.render.wording import count, fault_numbers, left_out_note, provenance

_FEW_FIELDS, _LONGEST_VALUE = 6, 90
_KEY = (
    "Found: replicates that found the fault. Median case: when half of them had; '-' if they never"
    " did. Rate: discoveries per case, counting replicates that never found it."
)
_SHORT_KEY = "Found: replicates that found the fault. Rate: discoveries per case."
_PUBLISHED = (
    " Published: the original program, and its rate or the programmers who found the fault."
)


def run_document(run: Run) -> Document:
    """Faults first, then stages."""
    settings = run.settings
    found = sum(fault.found > 0 for fault in run.faults)
    lengths = dict(enumerate(run.replicate_cases, 1))
    key = _KEY + _PUBLISHED * any(fault.published for fault in run.faults)
    blocks: list[Block] = [
        *left_out_note(run.left_out),
        *sections.run_warnings(settings, run.discoveries, lengths),
        Heading("Discovery"),
        *sections.discovery_figures(run.faults, run.discoveries, lengths),
        Heading(f"Faults: {found} of {len(run.faults)} found"),
        sections.fault_table(run.faults),
        Detail([Text(key, "note")], summary=[Text(_SHORT_KEY, "note")]),
    ]
    if run.stages:
        blocks.append(sections.trend_alone(sections.stage_blocks(run.stages, run.trend)))
    kind = "each fault alone" if settings.isolated else "replicated debugging"
    return Document(
        f"{settings.subject}: {kind}",
        f"{count(settings.replicates, 'replicate')} of {count(settings.cases, 'case')},"
        f" method {settings.method}, seed {settings.seed}",
        blocks,
        sections.discovery_sheet(run.faults, run.discoveries, lengths, isolated=settings.isolated),
        provenance(run.version, run.digests),
    )


def replay_document(replay: Replay) -> Document:
    """A recorded case, with both outcomes."""
    found = f"Discovered: {fault_numbers(replay.faults)}\n" if replay.faults else ""
    return Document(
        f"{replay.subject}: {replay.method}, replicate {replay.replicate}, case {replay.case:,}",
        f"{found}Present: {fault_numbers(replay.contrast.present) or 'no faults'}",
        [*_since(replay), *contrast_blocks(replay.contrast)],
    )


def _since(replay: Replay) -> Iterator[Text]:
    if replay.corpus_changed:
        what = "; ".join(replay.changes) or "in nothing that decides this run"
        yield Text(f"The corpus has changed ({what}). This replay is on today's.", "warning")
    if not (recorded := replay.recorded):
        if replay.corpus_changed:
            yield Text("The file holds no outcome of this variant on this case.")
    elif replay.reproduced:
        yield Text("The recorded outcome came back.")
    else:
        then = _verdict(recorded.fails, recorded.kind)
        now = _verdict(replay.contrast.fails, replay.contrast.faulty.kind)
        yield Text(f"The recorded outcome did not come back: {then} then, {now} now.", "warning")


def _verdict(fails: bool, kind: str | None) -> str:
    if not fails:
        return "a pass"
    return "a wrong result" if kind == "result" else f"a {kind or 'failure'}"


def contrast_blocks(contrast: Contrast) -> list[Block]:
    """A case, and both outcomes with their differences marked."""
    correct, faulty = contrast.correct.fields, contrast.faulty.fields
    rows = [
        [
            "*" * (correct.get(key) != faulty.get(key)),
            key,
            correct.get(key, ""),
            faulty.get(key, ""),
        ]
        for key in correct | faulty
    ]
    verdict = (
        "The variant fails; * marks what differs." if contrast.fails else "The variant passes."
    )
    table = Table(["", "Outcome", "Correct", "Faulty"], "llww", rows, compared=(2, 3))
    case = Code(case_text(contrast.input), may_cut=True)
    return [Text(verdict), case, _outcomes(table, [row for row in rows if row[0]])]


def _outcomes(table: Table, differing: list[list[str]]) -> Block:
    """Of a large outcome, the short form has what differs."""
    is_long = any(len(str(value)) > _LONGEST_VALUE for row in table.rows for value in row)
    if not is_long and len(table.rows) <= max(len(differing), _FEW_FIELDS):
        return table
    summary: Block = replace(table, rows=differing)
    if not differing:
        summary = Table(["Outcome", "Both"], "lt", [row[1:3] for row in table.rows])
    elif any(len(value) > _LONGEST_VALUE for row in differing for value in row):
        labels = ("  correct ", "  faulty  ")
        fields = [
            [Code(f"* {name}", sides=Sides(correct, faulty, labels))]
            for _, name, correct, faulty in differing
        ]
        summary = Entries("field", fields)
    return Detail([table], "the whole outcomes", [summary])


def case_text(case: Case) -> str:
    """A case as JSON, on one line if it is short and otherwise an argument at a time."""

    def argument(name: str, value: Any) -> str:
        line = f"{json.dumps(name)}: {json.dumps(value)}"
        if len(line) <= 76 or not isinstance(value, list | dict):
            return f"  {line}"
        # A break inside a string would change it, so its spaces are hidden from the wrapping.
        text = json.dumps(value, separators=(",\n", ": ")).replace(" ", "\0").replace("\n", " ")
        lines = textwrap.wrap(text, 75, break_long_words=False, break_on_hyphens=False)
        return "\n    ".join([f"  {json.dumps(name)}:", *lines]).replace("\0", " ")

    if len(whole := json.dumps(case)) <= 80:
        return whole
    return "{\n" + ",\n".join(argument(name, value) for name, value in case.items()) + "\n}"
