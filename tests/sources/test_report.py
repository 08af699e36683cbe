import csv
import json
from pathlib import Path

import pytest

import faultlab
from faultlab.reliability.published.data_sets import DATA_SETS
from faultlab.render.document import Document
from faultlab.runs import store
from faultlab.sources import report as analyse

REPLICATES = """replicate,stage,cases,faults
7,1,2,a b
7,2,10,c
9,1,3,b
9,2,5,a
9,3,92,
"""
CLASS = "person,fault,minutes,group\n" + "".join(
    f"{person},f{fault},{minutes},{group}\n"
    for person, group, row in [
        ("ann", "x", "5,12.5,,,"),
        ("bob", "x", "8,,30,31,"),
        ("cy", "y", "20,,,,"),
        ("dee", "y", "9,40,,,"),
        ("eve", "y", ",,,,"),
    ]
    for fault, minutes in enumerate(row.split(","), 1)
)


@pytest.fixture
def report(cli):
    def run(text, *options, encoding="utf-8"):
        Path("table.csv").write_text(text, encoding=encoding)
        return cli("report", "table.csv", *options)

    return run


def columns(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def words(finished):
    assert finished.code == 0, finished.err
    assert finished.out.isascii()
    assert max(map(len, finished.out.splitlines())) <= 80
    return " ".join(finished.out.split())


def test_a_table_gives_censored_rates_and_keeps_its_replicate_numbers(report):
    result = report(REPLICATES, "--json").json
    assert columns(result["faults"], "id", "found", "rate") == [
        ("a", 2, 2 / 10),
        ("b", 2, 2 / 5),
        ("c", 1, 1 / 112),
    ]
    assert columns(result["discoveries"], "replicate", "case", "faults") == [
        (7, 2, ["a", "b"]),
        (7, 12, ["c"]),
        (9, 3, ["b"]),
        (9, 8, ["a"]),
    ]
    assert result["forecasts"] is None
    assert "5 replicates" in result["unavailable"]["forecasts"]


@pytest.mark.parametrize(
    ("options", "name", "stages"),
    [
        ([], "Dunham", [(0, 2, 5), (1, 2, 15), (2, 0, 92)]),
        (["--convention", "Nagel"], "Nagel", [(0, 2, 5), (1, 2, 7), (2, 1, 102)]),
    ],
)
def test_the_convention_decides_the_stages_and_is_named(report, options, name, stages):
    result = report(REPLICATES, *options, "--json").json
    assert columns(result["stages"], "stage", "failures", "cases") == stages
    assert f"stages by {name}'s convention" in words(report(REPLICATES, *options))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            'Study\n\nFaults;CASES;Stage;Run\n-;92;2;9\nc;10;1;7\n"a, b";2;0;7\nb;3;0;9\nA;5;1;9',
            "utf-16",
        ),
        ("replicate\tcases\tfaults\n7\t2\tb a\n7\t10\tc\n9\t3\tb\n9\t5\ta\n9\t92\n", "utf-8-sig"),
    ],
)
def test_another_spelling_of_a_table_gives_the_same_result(report, text, encoding):
    assert report(text, "--json", encoding=encoding).json == report(REPLICATES, "--json").json


@pytest.mark.parametrize("isolated", [[], ["--isolated"]])
def test_a_run_its_stored_file_and_its_csv_give_the_same_figures(cli, parcel, isolated):
    settings = ["--corpus", parcel, "--cases", 6, "--replicates", 12, "--jobs", 1, *isolated]
    run = cli("run", "parcel", *settings, "--out", "r.db", "--csv", "r.csv", "--json").json
    stored, table = (cli("report", name, "--json").json for name in ("r.db", "r.csv"))
    assert {key: stored[key] for key in run} == run
    assert any(fault["found"] < 12 for fault in run["faults"])
    for result in (stored, table):
        result["faults"] = columns(result["faults"], "id", "found", "rate", "median_case")
        result["discoveries"] = columns(result["discoveries"], "replicate", "case", "faults")
    differing = {key for key in stored if stored[key] != table[key]}
    assert differing == {"source", "settings", "digests", "version"}
    assert (table["stages"] == [], table["states"] is None) == (bool(isolated),) * 2
    assert "parcel, 12 replicates of 6 cases" in words(cli("report", "r.db", "--csv", "again.csv"))
    assert Path("again.csv").read_bytes() == Path("r.csv").read_bytes()


def test_a_fault_that_was_never_found_survives_the_csv(report, cli):
    text = "replicate,stage,cases,faults,missed\n1,0,4,a,b\n2,0,0,,a b\n"
    first = report(text, "--json", "--csv", "again.csv").json
    assert columns(first["faults"], "id", "found", "cases") == [("a", 1, 4), ("b", 0, 4)]
    assert cli("report", "again.csv", "--json").json | {"source": 0} == first | {"source": 0}


def test_a_class_gets_counts_a_seeding_estimate_and_a_comparison_of_groups(report):
    options = ["--end", 45, "--seeded", "F1,f5", "--factors", "Group"]
    result = report(CLASS, *options, "--json").json
    assert [fault["found"] for fault in result["faults"]] == [4, 2, 1, 1, 0]
    # Half of the seeded faults were found, so the 3 others are half of theirs.
    assert columns([result["seeding"]], "marked", "found", "overlap", "left") == [(2, 4, 1, 3)]
    # The percents are 40, 60 against 20, 40, 0: mean squares 1080 and 1000 / 3.
    assert result["variance"][0]["effects"][0]["f"] == pytest.approx(3.24)
    assert result["gnedenko"] is None
    assert "1 of 2 seeded faults, and 3 more" in words(report(CLASS, *options))


def test_without_options_a_class_is_split_in_halves_and_ends_at_its_last_discovery(report):
    result = report(CLASS.replace("f3,,", "f3,NA,"), "--json", "--csv", "model.csv").json
    assert columns([result["seeding"]], "marked", "found", "overlap") == [(2, 4, 2)]
    assert "at minute 40; if it ran longer, give --end" in words(report(CLASS))
    with Path("model.csv").open(encoding="utf-8") as file:
        indexes = [float(row["index"]) for row in csv.DictReader(file)]
    assert indexes == [item["index"] for kind in result["model"].values() for item in kind]


@pytest.mark.parametrize(
    "rows", ["ann,f1,", "ann,f1,3", "ann,f1,\nbob,f2,", "a,f1,0\nb,f2,0\nb,f1,0"]
)
def test_too_little_data_gives_nulls_with_reasons(report, rows):
    text = f"person,fault,minutes\n{rows}\n"
    result = report(text, "--json").json
    nulls = {key for key, value in result.items() if value is None}
    assert nulls == set(result["unavailable"]) >= {"model", "gnedenko"}
    assert "No model of difficulty and skill" in words(report(text))


def test_a_fault_that_a_person_did_not_have_is_not_a_miss(report):
    text = "person,fault,minutes\nann,a,4\nann,b,9\nbob,b,3\nbob,c,\ncy,b,\ncy,c,7\n"
    result = report(text, "--json").json
    assert columns(result["faults"], "found", "searched") == [(1, 1), (2, 3), (1, 2)]
    # 4 discoveries in 6 searches: 2/3, 2 and 4/3 are expected.
    assert result["equal_counts"]["statistic"] == pytest.approx(1 / 6 + 1 / 12)
    assert "same faults" in result["unavailable"]["concordance"]
    assert "taken as not in their copy" in words(report(text))


def test_a_table_of_discoveries_only_counts_the_other_faults_as_missed(report):
    text = "person,fault,minutes\nZo\u00eb,a,4\nzoe\u0308,b,9\nbob,b,3\n"
    assert columns(report(text, "--json").json["faults"], "found", "searched") == [(1, 2), (2, 2)]
    assert "bob has no row for a. Every such fault is taken as not found" in " ".join(
        report(text).out.split()
    )


def test_a_table_with_factors_uses_its_people_as_blocks(report):
    text = "Student,Tool,Score\n" + "a,x,1\na,y,2\nb,x,5\nb,y,8\nc,x,9\nc,y,11\n"
    result = report(text, "--response", "score", "--factors", "tool", "--json").json
    # The differences 1, 3 and 2 have mean 2 and variance 1, so t squared is 4 / (1 / 3).
    assert result["variance"][0]["effects"][0]["f"] == pytest.approx(12)
    assert columns(result["levels"], "level", "mean") == [("x", 5), ("y", 7)]


@pytest.mark.parametrize(
    "name", [name for name, data in DATA_SETS.items() if data.kind not in ("history", "paths")]
)
def test_every_data_set_reports_with_its_citation(cli, name):
    text = words(cli("report", name))
    assert DATA_SETS[name].citation in text
    assert "Model-transcribed" in text


@pytest.mark.parametrize(
    ("name", "caption"), [("nagel-d4", "Cases to the next failure"), ("bahr-itax", "Skill of each")]
)
def test_the_page_has_the_plots(cli, name, caption):
    assert cli("report", name, "--html", "page.html").code == 0
    assert caption in Path("page.html").read_text(encoding="utf-8")


def test_the_short_form_says_why_it_lacks_an_analysis_that_was_asked_for(report):
    rows = (f"student-{p},f{f},{p + f},day\n" for p in range(3) for f in range(40))
    text = "person,fault,minutes,group\n" + "".join(rows)
    short = words(report(text, "--factors", "group"))
    assert "--verbose adds" in short
    assert ("No analysis of variance" in short, "No regression" in short) == (True, False)


def count_units(record):
    return {"units": record.units}


def units_document(result):
    return Document(f"{result['units']} units", "", [])


def test_another_experiments_file_gets_its_own_report(cli, monkeypatch):
    store.begin("other.db", store.Record("other", {}, {}, {}, 1), overwrite=False)
    assert cli("report", "other.db").refused("unfinished")
    store.save("other.db", 0, json.dumps(None))
    assert cli("report", "other.db").refused("'other', which has no report")
    monkeypatch.setattr(analyse, "count_units", count_units, raising=False)
    monkeypatch.setattr(analyse, "units_document", units_document, raising=False)
    own = (f"{analyse.__name__}:{name}" for name in ("count_units", "units_document"))
    monkeypatch.setitem(analyse.OWN_REPORTS, "other", tuple(own))
    assert cli("report", "other.db").out == "1 units\n"
    assert faultlab.analyse("other.db") == {"units": 1}


@pytest.mark.parametrize(
    ("text", "options", "phrase"),
    [
        ("FN,IF,FT\n1,3,3\n2,30,33\n", [], "faultlab fit table.csv"),
        ("3\n30\n113\n", [], "faultlab fit table.csv"),
        (REPLICATES.replace("9,2,5,a\n", ""), [], "replicate 9 needs stage 2"),
        (REPLICATES.replace("9,2,5,a", "9,2,5,"), [], "row 5, column 4 (faults)"),
        (REPLICATES.replace("9,2,5,a", "9,2,5,b"), [], "repeats fault b in replicate 9"),
        (REPLICATES.replace("9,2,5,a", "9,2,0,a"), [], "the failing one included"),
        (REPLICATES.replace("cases", "tries"), [], "no column 'cases'"),
        ("replicate,cases,faults\n1,9,\n2,9,\n", [], "names no fault"),
        ("replicate,cases,faults\n" + "".join(f"1,1,f{n}\n" for n in range(1001)), [], "limit"),
        (REPLICATES, ["--end", 3], "--end does not apply"),
        (REPLICATES, ["--convention", "musa"], "dunham or nagel"),
        (REPLICATES, ["--precision", 10], "such as 0.1"),
        (CLASS + "ann,f1,6,x\n", [], "listed twice for ann"),
        (CLASS + ",f1,6,x\n", [], "row 27, column 1 (person)"),
        (CLASS, ["--end", 39], "the last discovery, 40"),
        (CLASS, ["--seeded", "f9"], "no fault 'f9'"),
        (CLASS, ["--factors", "grup"], "Did you mean 'group'?"),
        (CLASS, ["--factors", "fault"], "second level for ann"),
        (CLASS, ["--response", "minutes"], "needs --factors"),
        (CLASS, ["--response", "group", "--factors", "group"], "both the response and a factor"),
        (CLASS, ["--csv", "table.csv"], "named twice"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_its_cause(report, text, options, phrase):
    assert report(text, *options).refused(phrase)


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["musa-sys1"], "faultlab fit musa-sys1"),
        (["nagel-e"], "Did you mean 'nagel-e"),
        (["dunham-1", "--convention", "nagel"], "only totals"),
    ],
)
def test_a_data_set_that_does_not_suit_is_refused(cli, arguments, phrase):
    assert cli("report", *arguments).refused(phrase)
