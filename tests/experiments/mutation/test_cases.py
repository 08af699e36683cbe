"""Studies of a method's cases, the survivors' pool, and the reports."""

import csv
import io
import json
import re
import sys
from dataclasses import replace
from itertools import islice
from pathlib import Path

import jsonschema
import pytest
from corpora import NAMES, built_in
from rich.console import Console

import faultlab
from faultlab.corpus.modules import SourceFile
from faultlab.execution.outcome import agree, execute, pack
from faultlab.experiments.mutation.adapter import mutations_of
from faultlab.experiments.mutation.bench import body_lines, reaching
from faultlab.experiments.mutation.case_bench import case_baseline
from faultlab.experiments.mutation.mutant import reach
from faultlab.experiments.mutation.page import mutation_document
from faultlab.experiments.mutation.results import Search
from faultlab.experiments.mutation.stryker import stryker_report
from faultlab.files import write_tree
from faultlab.methods.registry import find_method
from faultlab.render.document import Code
from faultlab.render.html import to_html
from faultlab.render.terminal import print_document

SCHEMA = Path(__file__).parents[2] / "fixtures/stryker/mutation-testing-report-schema.json"

UNRULY = """\
import os
import time


def down(n):
    return n and down(n - 1)


def wait(n):
    time.sleep(0 * 60)
    while n > 0:
        n -= 1
    if n == 9:
        os._exit(n)
    return down(n + 2)
"""


def killers(subject, mutation, cases):
    """By brute force: the whole mutated text, on every case."""
    source = SourceFile("<mutant>", mutation.apply(subject.source.text))
    entry = getattr(source.load(subject.name, steps=subject.step_budget), subject.entry)
    return {
        number
        for number, case in enumerate(cases)
        if not agree(subject, case, subject.outcome(case), execute(entry, pack(case), None))
    }


def test_both_matrices_and_the_dominator_score_are_those_of_brute_force(here, parcel):
    subject = faultlab.load("parcel", corpus=parcel)
    study = faultlab.mutate(subject, cases=4, pool=100, seed=3)
    tests = list(islice(subject.cases("usage", seed=3), 4))
    assert study.inputs == {f"case-{n}": case for n, case in enumerate(tests, 1)}
    searches = [m.search for m in study.mutants if m.search and m.search.killable]
    extra = list({json.dumps(search.input): search.input for search in searches}.values())
    rows = [killers(subject, m, tests + extra) for m in mutations_of("parcel.py", subject.source)]
    for mutant, row in zip(study.mutants, rows, strict=True):
        assert list(mutant.killed_by) == [f"case-{n + 1}" for n in range(4) if n in row]
        if mutant.search and mutant.search.killable:
            assert 4 + extra.index(mutant.search.input) in row
        elif mutant.search:
            assert not row
    for fault in study.faults:
        found = [f"case-{n}" for n, case in enumerate(tests, 1) if subject.fails(case, fault.id)]
        assert list(fault.found_by) == found
    sets = {frozenset(row) for row in rows if row}
    least = [row for row in sets if not any(other < row for other in sets)]
    score = study.dominator_score
    assert (score.killed, score.dominators) == (sum(min(row) < 4 for row in least), len(least))
    assert 0 < score.killed < score.dominators
    assert {m.status for m in study.mutants} == {"killed", "survived", "no-coverage"}


def traced_lines(entry, case):
    lines, outer = set(), sys.gettrace()

    def note(frame, event, _):
        if frame.f_code.co_filename == "<traced>":
            lines.update([frame.f_lineno] * (event == "line"))
            return note
        return None

    sys.settrace(note)
    try:
        execute(entry, pack(case), None)
    finally:
        sys.settrace(outer)
    return sum(1 << line for line in lines)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name != "tax")) for name in NAMES]
)
def test_a_case_reaches_the_mutants_on_whose_statement_python_traces_it(name):
    subject = built_in(name)
    bench = case_baseline(subject, [subject.top], find_method(subject, "black-box"), 0, 25).bench
    text, mutations = subject.source.text, mutations_of(subject.top, subject.source)
    entry = getattr(SourceFile("<traced>", text).load(name), subject.entry)
    traces = [traced_lines(entry, case) & body_lines(text) for case in bench.cases]
    rows = set()
    for mutation, lines in zip(mutations, reach(text, mutations), strict=True):
        rows.add(row := sum(1 << n for n, trace in enumerate(traces) if trace & lines))
        assert reaching(bench.reach, mutation, lines) == row, mutation
    assert len(rows) > 3


@pytest.mark.real_workers
@pytest.mark.slow
def test_an_unruly_mutant_costs_that_mutant_only(cli, monkeypatch):
    files = {
        "subjects/unruly.py": UNRULY,
        "subjects/unruly.md": "# Unruly",
        "generators/unruly.py": 'ENTRY = "wait"\nSTEP_BUDGET = 50\n',
        "cases.jsonl": '{"n": 1}\n{"n": 2}\n',
    }
    write_tree(".", files)
    monkeypatch.setenv("FAULTLAB_BACKSTOP_SECONDS", "1")
    options = ("--corpus", ".", "--method", "cases.jsonl", "--jobs", 1, "--pool", 0)
    mutants = cli("mutate", "unruly", *options, "--out", "run.db", "--json").json["mutants"]
    rows = {m["replacement"]: (m["status"], m["killed_by"], m["stopped_in"]) for m in mutants[::-1]}
    assert rows["n + 1"] == rows["n += 1"] == ("killed", ["case-1", "case-2"], None)
    assert rows["!= 9"] == ("killed", ["case-1"], "case-1")
    assert [(m["line"], m["killed_by"]) for m in mutants if m["status"] == "timeout"] == [(10, [])]
    assert "The backstop stopped 2 mutants" in cli("report", "run.db", "--csv", "rows.csv").out
    assert ",timeout,," in Path("rows.csv").read_text()


def test_a_subject_without_mutants_is_refused(here):
    files = {"subjects/idle.py": "def f(n):\n    return n\n", "subjects/idle.md": "# Idle"}
    write_tree(".", files | {"cases.jsonl": '{"n": 1}'})
    with pytest.raises(faultlab.FaultlabError, match="mutmut makes no mutant of idle"):
        faultlab.mutate("idle", method="cases.jsonl", corpus=".", pool=0)


def test_the_command_shows_survivors_and_writes_both_matrices(cli, here, parcel):
    Path("cases.jsonl").write_text('{"grams": 5}\n')
    options = ("--corpus", parcel, "--method", "cases.jsonl", "--pool", 50)
    text = cli("mutate", "parcel", *options, "--csv", "m.csv", "--stryker", "m.json").out
    assert "-    if grams <= 0:\n+    if grams < 0:" in text
    assert '\ncase:    {"grams": ' in text
    assert "no difference found in" in text
    head, *rows = csv.reader(Path("m.csv").read_text().splitlines())
    assert head == ["kind", "id", "status", "case-1"]
    assert rows[0] == ["mutant", "parcel.x_price__mutmut_1", "killed", "1"]
    assert rows[-2:] == [
        ["fault", "parcel/1", "missed", "0"],
        ["fault", "parcel/2", "missed", "0"],
    ]
    assert list(json.loads(Path("m.json").read_text())["testFiles"]) == ["cases"]


@pytest.mark.slow
def test_the_terminal_shows_a_few_of_many_survivors_and_the_page_all(study):
    search = Search(True, 1, 1, {"grams": [1] * 900}, "a, " * 40 + "b", "a, " * 40 + "c")
    alive = replace(study.mutants[0], status="survived", search=search, diff="+" + "x + " * 30)
    names = [f"m.{name}__mutmut_{n}" for name in ("x_f", "x\u01c1Box\u01c1g") for n in range(150)]
    document = mutation_document(replace(study, mutants=[replace(alive, id=id) for id in names]))
    console = Console(file=io.StringIO(), width=80)
    print_document(document, console)
    text = console.file.getvalue()
    assert [name for name in names if f"{name}," in text] == names[:1]
    assert text.count("\n") < 50
    print_document(document, console, verbose=True)
    text = console.file.getvalue()
    assert all(f"{name}," in text for name in names)
    assert re.search(r"\nBox\.g +150 +150 +0 +150\n", text)
    assert "a, b\nmutant:  ... a, " in text
    assert max(map(len, text.split("\n"))) <= 80
    assert sum(isinstance(block, Code) for block in document.blocks) == 300


def test_the_stryker_report_fits_the_schema_and_points_at_the_change(study):
    report = stryker_report(study)
    jsonschema.validate(report, json.loads(SCHEMA.read_text(encoding="utf-8")))
    file = report["files"]["subjects/parcel.py"]
    known = {test["id"] for tests in report["testFiles"].values() for test in tests["tests"]}
    for mutant, ours in zip(file["mutants"], study.mutants, strict=True):
        start, end = mutant["location"]["start"], mutant["location"]["end"]
        line = file["source"].split("\n")[start["line"] - 1]
        changed = line[: start["column"] - 1] + mutant["replacement"] + line[end["column"] - 1 :]
        assert ours.diff == f"-{line}\n+{changed}"
        assert set(mutant["killedBy"]) <= set(mutant["coveredBy"]) <= known


def test_the_page_plots_the_link_to_real_faults(study):
    page = to_html(mutation_document(study))
    assert page.count("<svg") == 3
    assert all(label in page for label in ("Coupled mutants", "Tests in a suite", "faults found"))
