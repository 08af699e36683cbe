import csv
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from time import process_time

import pytest

import faultlab
from faultlab.experiments.compare.page import compare_document
from faultlab.experiments.compare.plots import curve_figure
from faultlab.experiments.compare.results import analyse_compare
from faultlab.render.document import whole
from faultlab.render.plots import to_svg
from faultlab.runs.store import read_record

FIXTURE = Path(__file__).parents[2] / "fixtures" / "corpus"
PLAIN, EXPRESS, LIMIT = {"grams": 5}, {"grams": 5, "express": True}, {"grams": 1000}


def filler(rng):
    """A case that shows no fault, and sets a replicate apart from the others."""
    return {"grams": int(rng.integers(1, 900))}


def thorough(subject, rng):
    return [filler(rng), EXPRESS, PLAIN, LIMIT]


def tiny(subject, rng):
    return [filler(rng) | {"express": True}]


def idle(subject, rng):
    while True:
        yield filler(rng)


def compare(methods, **settings):
    return faultlab.compare("parcel", methods=methods, corpus=FIXTURE, jobs=1, **settings)


def parts(result):
    return whole(compare_document(result).blocks)


def texts(result):
    return " ".join(getattr(block, "text", "") for block in parts(result))


def test_figures_are_those_worked_out_by_hand():
    result = compare([tiny, thorough, idle], cases=10, replicates=5)
    small, full, none = result.methods
    assert [method.restricted_mean for method in result.methods] == [(1 + 10) / 2, (2 + 4) / 2, 10]
    assert [(fault.found, fault.median) for fault in small.faults] == [(5, 1), (0, None)]
    assert (small.only, full.only, none.only, result.unfound) == ((), ("parcel/2",), (), ())
    pair = result.pairs[0]
    assert (pair.first, pair.second, pair.better) == ("tiny", "thorough", "thorough")
    assert (pair.difference, pair.a12) == (2.5, 0)
    assert (pair.p, pair.p_holm) == pytest.approx((2 / 252, 3 * 2 / 252))
    assert [(fault.a12, fault.better) for fault in pair.faults] == [(1, "tiny"), (0, "thorough")]
    assert pair.faults[0].p_holm == pytest.approx(2 * 2 / 252)
    assert texts(result).startswith(
        "thorough finds faults sooner than tiny and idle, beyond chance"
    )
    table = next(b for b in parts(result) if "Saves" in getattr(b, "columns", ()))
    assert table.rows[0] == ["thorough", "tiny", 2.5, "2.5 to 2.5", "1.00", "0.024", "1/1"]
    assert table.rows[1] == ["thorough", "idle", 7, "7.0 to 7.0", "1.00", "0.024", "2/0"]


def test_a_set_that_ends_is_censored_there_and_gets_no_credit_for_the_rest():
    def erratic(subject, rng):
        return [PLAIN, EXPRESS] if rng.random() < 0.5 else [PLAIN]

    result = compare([erratic, thorough], cases=10, replicates=8)
    fault = result.methods[0].faults[0]
    assert 0 < fault.found < 8
    assert set(zip(fault.times, fault.censored, strict=True)) == {(2, False), (1, True)}
    assert fault.curve.share[-1] == fault.found / 8
    assert fault.restricted_mean == (2 * fault.found + 10 * (8 - fault.found)) / 8
    assert "'erratic' ended early, after case 1 to 2, in 8 replicates" in texts(result)
    assert result.methods[1].early_ends == ()


def test_a_method_named_twice_gets_its_own_name_and_seed_and_no_verdict():
    result = compare(["usage", "usage"], cases=100, replicates=8)
    first, second = result.methods
    assert (first.name, second.name) == ("usage", "usage#2")
    assert first.faults[0].times != second.faults[0].times
    assert result.pairs[0].better is None
    assert texts(result).startswith("No difference beyond chance between usage")


def test_each_method_repeats_an_isolated_run_whatever_its_company():
    sizes = {"cases": 60, "replicates": 3}
    methods = compare([tiny, "usage", "usage"], seed=7, **sizes).methods[1:]
    assert methods[0].seed == 7
    for method in methods:
        run = faultlab.run("parcel", isolated=True, seed=method.seed, corpus=FIXTURE, **sizes)
        expected = {
            (f, found.replicate, found.case) for found in run.discoveries for f in found.faults
        }
        assert expected == {
            (fault.id, n + 1, fault.times[n])
            for fault in method.faults
            for n in range(3)
            if not fault.censored[n]
        }


def test_a_cpu_budget_times_discoveries_in_seconds():
    result = compare([idle, thorough], cpu_seconds=0.05, replicates=2)
    none, full = result.methods
    assert result.settings.cases is None
    assert (none.restricted_mean, none.faults[0].times, none.early_ends) == (0.05, (0.05,) * 2, ())
    assert full.faults_found == 2
    assert full.restricted_mean < 0.05
    assert "use --replicates 4 or more" in texts(result)
    assert "CPU seconds" in to_svg(curve_figure(result))


@pytest.mark.parametrize("waits", [True, False], ids=["ended", "alive"])
@pytest.mark.skipif(sys.platform == "win32", reason="Windows forgets children that have ended")
def test_work_in_a_child_process_counts_towards_a_cpu_budget(waits):
    def delegating(subject, rng):
        burn = "import time\nwhile time.process_time() < 0.15: pass\nprint(flush=True)"
        command = [sys.executable, "-S", "-c", burn if waits else f"{burn}; input()"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
            child.wait() if waits else child.stdout.readline()
            try:
                yield EXPRESS
            finally:
                child.kill()

    [within], [past] = (compare(delegating, cpu_seconds=s, replicates=1).methods for s in (5, 0.1))
    assert 0.12 < within.faults[0].times[0] < 1
    assert (within.faults_found, past.faults_found, past.unstarted) == (1, 0, 1)


def test_a_method_that_spends_the_cpu_budget_on_its_first_case_is_reported():
    def slow(subject, rng):
        start = process_time()
        while process_time() < start + 0.02:
            pass
        yield EXPRESS

    result = compare(slow, cpu_seconds=0.01, replicates=2)
    assert result.methods[0].faults_found == 0
    assert "'slow' spent the whole budget before its first case in 2 replicates" in texts(result)


def test_a_stopped_call_is_reported(tmp_path):
    compare(tiny, replicates=1, out=tmp_path / "run.db")
    record = read_record(tmp_path / "run.db")
    record.results[0]["discoveries"][0]["outcome"] = "timeout"
    assert "stopped 1 failing case of method 'tiny'" in texts(analyse_compare(record))


def test_the_default_is_the_built_in_methods_that_the_subject_supports(cli, parcel):
    result = cli(
        "compare", "parcel", "--corpus", parcel, "--replicates", 1, "--faults", 1, "--json"
    ).json
    names = [method["name"] for method in result["methods"]]
    assert names == ["usage", "white-box", "guided"]
    assert result["settings"]["cases"] == 1000


@pytest.mark.parametrize(
    ("faults", "ids"),
    [
        ("Parcel/2, dear", ["crate/1", "parcel/2"]),
        ("parcel", ["parcel/1", "parcel/2"]),
        ("constructed", ["crate/1", "crate/2", "parcel/1", "parcel/2"]),
    ],
)
def test_faults_may_be_of_several_subjects(two, faults, ids):
    result = faultlab.compare("all", methods=tiny, faults=faults, replicates=1, corpus=two)
    assert [fault.id for fault in result.methods[0].faults] == ids
    assert result.pairs == result.methods[0].only == ()
    assert texts(result).startswith(f"tiny found {len(ids) // 2} of {len(ids)} faults.")


def test_subjects_and_categories_have_their_own_figures(two):
    result = faultlab.compare("all", methods=thorough, replicates=2, corpus=two)
    [method] = result.methods
    groups = [
        (g.name, g.mean_found, g.restricted_mean) for g in method.subjects + method.categories
    ]
    assert groups == [("crate", 2, 3), ("parcel", 2, 3), ("costly", 1, 2), ("logical", 3, 10 / 3)]


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["--cases", 5, "--cpu-seconds", 1], "not both"),
        (["--cases", 0], "at least 1"),
        (["--cpu-seconds", "nan"], "above 0"),
        (["--cpu-seconds", "inf"], "above 0"),
        (["--faults", "2"], "as in crate/2"),
        (["--faults", "daer"], "Did you mean 'dear'?"),
        (["--faults", "parcel/9"], "no fault 'parcel/9'"),
        (["--faults", ","], "no fault is named"),
        (["--method", "usgae"], "Did you mean 'usage'?"),
    ],
)
def test_bad_input_is_refused(cli, two, arguments, phrase):
    assert cli("compare", "all", "--corpus", two, *arguments).refused(phrase)


def test_a_subject_without_a_generator_is_told_what_to_add(cli, parcel):
    (parcel / "generators" / "parcel.py").unlink()
    assert cli("compare", "parcel", "--corpus", parcel).refused("define usage(rng, count)")


def test_no_subject_is_refused():
    with pytest.raises(faultlab.FaultlabError, match="no subject is named"):
        faultlab.compare([])


def test_an_invalid_case_is_reported_with_its_subject_method_and_number():
    def wrong(subject, rng):
        return [PLAIN, {"weight": 1}]

    with pytest.raises(faultlab.FaultlabError, match="parcel, replicate 1: method 'wrong', case 2"):
        compare(wrong)


def test_the_terminal_the_page_and_the_sheet(cli, two):
    Path("$a$<b>.jsonl").write_text(json.dumps(EXPRESS))
    done = cli(
        *("compare", "crate", "parcel", "--corpus", two, "--faults", "crate,parcel/1"),
        *("--method", "usage", "--method", "$a$<b>.jsonl", "--cases", 9, "--replicates", 2),
        *("--html", "page.html", "--csv", "data.csv"),
    )
    assert done.out.isascii()
    assert max(map(len, done.out.splitlines())) <= 80
    assert "Not found (1): crate/2" in done.out
    page = Path("page.html").read_text(encoding="utf-8")
    assert page.count("<svg") == 1 + 2 * 2
    assert "<b>" not in page
    rows = list(csv.reader(Path("data.csv").read_text().splitlines()))
    assert len(rows) == 1 + 3 * (2 + 1)
    assert rows[0][4:] == ["replicate", "found", "case", "restricted"]
    assert rows[7] == ["$a$<b>.jsonl", "crate", "crate/1", "costly", "1", "1", "1", "1"]
    assert rows[8] == ["$a$<b>.jsonl", "crate", "crate/2", "logical", "1", "0", "1", "9"]


@pytest.mark.real_workers
def test_workers_resume_a_stored_run_to_the_same_result(cli, parcel):
    command = ["compare", "parcel", "--corpus", parcel, "--method", "usage", "--method", "usage"]
    command += ["--cases", 30, "--replicates", 3, "--out", "run.db", "--json", "--jobs", 1]
    whole = cli(*command).json
    with closing(sqlite3.connect("run.db")) as database, database:
        database.execute("DELETE FROM results WHERE key % 2")
    resumed = cli(*command)
    assert "holds 3 of 6" in resumed.err
    assert resumed.json == whole == cli("report", "run.db", "--json").json
    assert cli(*command, "--seed", 1).refused("seed 0, not 1")
