"""The report on a pytest suite's score against faults."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from faultlab.render.document import (
    Block,
    Code,
    Detail,
    Document,
    Entries,
    Heading,
    Sheet,
    Sides,
    Table,
    Text,
    key,
)
from faultlab.render.wording import count, percent, provenance, warning_of
from faultlab.suites.results import WrongCall
from faultlab.suites.score import FaultScore, Score

MEANINGS = {
    "unreached": "no test ran the faulty code",
    "reached": "the faulty code ran, and no test failed",
    "no-effect": "the faulty code ran, but no call's outcome changed",
    "unchecked": "an outcome was wrong, and no assertion noticed",
}
_LONGEST_VALUE = 280


def score_document(score: Score) -> Document:
    """The score, the faults with the missed first, and the wrong calls that went unnoticed."""
    rows = [
        (fault.id, fault.status, len(fault.caught_by), fault.first_test, fault.title)
        for fault in sorted(score.faults, key=lambda fault: fault.status == "caught")
    ]
    blocks: list[Block] = [
        *_warnings(score),
        Detail([Heading("Faults")]),
        Table(["Fault", "Status", "Tests", "First", "Title"], "llrrt", rows, minor=["First"]),
        *_key(score),
        *_remarks(score.faults),
        *_wrong_calls(score.faults),
        *_catches(score.faults),
    ]
    return Document(
        headline(score),
        # Calls are counted only where the subject has an entry function.
        count(len(score.tests), "test")
        + (f", {count(score.calls, 'call')} to the subject" if score.calls else ""),
        blocks,
        _sheet(score),
        provenance(score.version, score.digests),
    )


def headline(score: Score) -> str:
    """The score in one line."""
    caught = f"{score.caught} of {count(len(score.faults), 'fault')} caught"
    return f"{', '.join(score.digests)}: {caught} ({percent(score.score, decimals=0)})"


def not_loaded(subject: str, copies: Sequence[str]) -> str:
    """The error for tests that never import the subject."""
    instead = f"; they import {copies[0]}, another copy" if copies else ""
    return (
        f"the tests never import the subject {subject}, so no fault can reach them{instead}."
        f" Import it with: import {subject}"
    )


def _warnings(score: Score) -> Iterator[Block]:
    for name in score.uncalled:
        yield Text(
            f"No test calls {name}. Import it with: from faultlab.subjects import {name}", "warning"
        )
    for file in score.ignored_files:
        yield Text(f"{file} was not used: the tests ran on the subject of that name.", "warning")
    for file in score.copies:
        yield Text(f"The tests import {file}, a copy that holds no fault.", "warning")
    if failing := [test for test in score.failing_tests if test not in score.unstable_tests]:
        text = "These fail on the correct program, so they earn no catches:"
        yield warning_of(text, failing, "test")
    if score.unstable_tests:
        text = (
            "These pass only at times on the correct program, so they earn no catches. They may"
            " depend on chance, the clock, or files that an earlier run left:"
        )
        yield warning_of(text, score.unstable_tests, "test")
    if score.cut_off_tests:
        text = (
            "These start Python isolated or with another environment, so no fault reaches that"
            " process. Pass os.environ on, and add to its PYTHONPATH instead of replacing it:"
        )
        yield warning_of(text, score.cut_off_tests, "test")
    if score.unjudged_calls:
        yield Text(
            f"{count(score.unjudged_calls, 'call')} could not be compared with the correct one,"
            " for an argument or result such as an iterator. So no-effect may mean unchecked.",
            "warning",
        )


def _key(score: Score) -> Iterator[Block]:
    found = Counter[str](fault.status for fault in score.faults)
    lines = [f"{found[s]} {s}: {meaning}." for s, meaning in MEANINGS.items() if s in found]
    if lines:
        yield Text("\n".join(lines))
    if score.caught:
        yield key("Tests: how many catch the fault. First: the number of the first that does.")


def _remarks(faults: Sequence[FaultScore]) -> Iterator[Block]:
    if blind := [fault.id for fault in faults if fault.caught_by and fault.saw_wrong_outcome == ()]:
        yield Text(
            f"Caught with no wrong outcome of the entry function, as by an assertion on a constant"
            f" or a helper: {', '.join(blind)}.",
            "note",
        )
    for fault in faults:
        if stop := fault.stopped:
            yield Text(f"With {fault.id}, {stop.test} {stop.reason}; no later test ran.", "warning")
        if fault.unconfirmed:
            text = f"With {fault.id}, these fail only at times, which is no catch:"
            yield warning_of(text, fault.unconfirmed, "test")


def _wrong_calls(faults: Sequence[FaultScore]) -> Iterator[Block]:
    calls = [(fault.id, fault.wrong_call) for fault in faults if fault.wrong_call]
    items = [(Heading(f"{id} went unnoticed"), wrong_call_block(wrong)) for id, wrong in calls]
    yield Entries("unnoticed call", items)


def wrong_call_block(wrong: WrongCall) -> Code:
    """The test, its call, and both outcomes."""
    sides = Sides(wrong.expected, wrong.actual, ("  correct ", "  gave    "), _LONGEST_VALUE)
    return Code(f"  test    {wrong.test}\n{_labelled('call', _short(wrong.call))}", sides=sides)


def _labelled(label: str, text: str) -> str:
    return textwrap.fill(text, 80, initial_indent=f"  {label:8}", subsequent_indent=" " * 10)


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 4] + " ..."


def _catches(faults: Sequence[FaultScore]) -> Iterator[Block]:
    by_test: dict[str, list[FaultScore]] = {}
    for fault in faults:
        for test in fault.caught_by:
            by_test.setdefault(test, []).append(fault)
    rows = [
        (test, ", ".join(f.id for f in found), sum(len(f.caught_by) == 1 for f in found))
        for test, found in sorted(by_test.items(), key=lambda pair: -len(pair[1]))
    ]
    if rows:
        table = Table(["Test", "Catches", "Alone"], "wwr", rows)
        note = Text("Alone: the faults that no other test catches.", "note")
        yield Detail([Heading("Tests that catch faults"), table, note], "what each test catches")


def _sheet(score: Score) -> Sheet:
    """The matrix: a row for each fault, and a column of 0 or 1 for each test."""
    tests = list(dict.fromkeys([*score.tests, *(t for f in score.faults for t in f.caught_by)]))
    rows = []
    for fault in score.faults:
        catching = set(fault.caught_by)
        cells = (int(test in catching) for test in tests)
        rows.append(
            (fault.id, fault.title, fault.status, fault.first_test, fault.first_call, *cells)
        )
    return Sheet(["id", "title", "status", "first_test", "first_call", *tests], rows)
