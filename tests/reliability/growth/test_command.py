"""`faultlab fit`, from the command line to its output."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

import faultlab
from faultlab.reliability.growth.statistics.models import MODELS

QUICK = ("--steps", 0)


def model(result, name):
    return next(entry for entry in result["models"] if entry["name"] == name)


def test_sys1_ends_when_musas_test_did_unless_told_otherwise(cli):
    whole = cli("fit", "musa-sys1", "--json", *QUICK).json
    assert {entry["name"] for entry in whole["models"]} == set(MODELS)
    assert model(whole, "musa-basic")["parameters"]["faults"] == pytest.approx(141.933, abs=5e-4)
    assert "Model-transcribed" in whole["source"]["notes"][-1]
    options = ("--end", 88682, "--models", "Goel-Okumoto", "--json", *QUICK)
    (cut,) = cli("fit", "musa-sys1", *options).json["models"]
    assert cut["parameters"]["faults"] == pytest.approx(142.881, abs=5e-4)


def test_the_report_leads_with_the_trend_and_writes_its_files(cli):
    options = ("--target", 1e-5, "--resource", "testers:2:3:0", "--steps", 7)
    options += ("--models", "musa-basic,pareto")
    text = cli("fit", "musa-sys1", *options, "-v", "--html", "fit.html", "--csv", "fit.csv").out
    assert text.index("Laplace") < text.index("AIC") < text.index("Prequential")
    assert "Not ranked: pareto (no-estimate)" in text
    assert "Zero intervals: 3." in text
    assert Path("fit.html").read_text(encoding="utf-8").count("<svg") == 3
    with Path("fit.csv").open(encoding="utf-8-sig") as file:
        rows = {r["quantity"]: r for r in csv.DictReader(file) if r["model"] == "musa-basic"}
    assert float(rows["decay"]["low"]) < 3.48e-5 < float(rows["decay"]["high"])
    time = float(rows["target_time"]["value"])
    assert float(rows["target_calendar_time"]["value"]) == pytest.approx(time * 3 / 2)


def test_a_file_and_an_array_give_the_same_models(cli):
    intervals = [3, 0, 8, 4, 15, 9, 30, 22, 61]
    Path("log.txt").write_text("\n".join(map(str, intervals)))
    options = {"end": 170, "window": 8, "models": "geometric,musa-basic"}
    expected = faultlab.fit("log.txt", **options).models
    assert faultlab.fit(intervals, kind="intervals", **options).models == expected
    assert faultlab.fit(np.cumsum(intervals) / 1, kind="times", **options).models == expected


@pytest.mark.parametrize(
    ("numbers", "kind", "phrase"),
    [
        ([1, 2], None, "and a kind"),
        (5, "times", "a sequence of numbers"),
        ([], "times", "no failure"),
        ([1, math.nan], "intervals", "row 2"),
    ],
)
def test_plain_numbers_are_checked_like_a_file(numbers, kind, phrase):
    with pytest.raises(faultlab.FaultlabError, match=phrase):
        faultlab.fit(numbers, kind=kind)


def test_counts_are_reported_by_period(cli):
    Path("weeks.csv").write_text("T;FC\n1;12\n2;9\n3;0\n4;6\n5;3\n6;1\n")
    text = cli("fit", "weeks.csv", "--end", 8, "--models", "geometric,musa-basic").out
    assert "31 failures in 7 periods" in text
    assert "needs-times" in text


def test_one_failure_gets_reasons_and_no_numbers(cli):
    Path("one.csv").write_text("FT\n5\n")
    result = cli("fit", "one.csv", "--json", "--html", "one.html").json
    assert {(entry["status"], entry["aic"]) for entry in result["models"]} == {("too-few", None)}


def test_a_replicate_reads_the_same_from_a_stored_run_and_from_its_table(cli, parcel):
    options = ("--corpus", parcel, "--cases", 200, "--replicates", 2, "--jobs", 1)
    run = cli("run", "parcel", *options, "--out", "run.db", "--csv", "run.csv", "--json").json
    stored, table = (
        cli("fit", source, "--replicate", 2, "--json", *QUICK).json
        for source in ("run.db", "run.csv")
    )
    cases = [found["case"] for found in run["discoveries"] if found["replicate"] == 2]
    assert (stored["observed"]["times"], stored["end"]) == (cases, run["replicate_cases"][1])
    assert stored["models"] == table["models"]
    assert cli("fit", "run.db", "--replicate", 3).refused("no replicate 3", "1 to 2")
    stored, table = (
        faultlab.demonstrate(0.01, 0.1, log=source, replicate=2).log
        for source in ("run.db", "run.csv")
    )
    assert stored.times == table.times == tuple(cases)


def test_one_of_nagels_replicates_is_a_history():
    result = faultlab.fit("nagel-e1", replicate=1, models="geometric")
    assert result.observed.times == (2, 6, 9, 385, 1324)


def test_hoppas_paths_give_log_ratios(cli):
    options = ("--models", "geometric")
    result = cli("fit", "hoppa-gold", *options, "--json", "--html", "paths.html").json
    first = model(result, "geometric")["paths"][0]["ratios"][0]
    assert (first["stage"], first["log_ratio"]) == (2, pytest.approx(0.7205, abs=5e-5))
    assert math.log10(first["predicted"] / first["measured"]) == pytest.approx(first["log_ratio"])
    assert "0.72  0.61" in cli("fit", "hoppa-gold", *options, "-v").out


def test_a_stored_graph_gives_ratios_along_its_paths(cli):
    options = ("--cases", 100, "--jobs", 1, "--json", "--faults")
    paths = cli("graph", "tax", *options, "1,3,7", "--out", "graph.db").json["paths"]
    geometric, pareto = cli("fit", "graph.db", "--models", "geometric,pareto", "--json").json[
        "models"
    ]
    assert (geometric["status"], pareto["status"], pareto["parameters"]) == (
        "ok",
        "no-estimate",
        {},
    )
    assert [path["name"] for path in geometric["paths"]] == [path["name"] for path in paths]
    first, second, third = (1 / (1 - share) for share in paths[0]["reliabilities"][:3])
    ratios = geometric["paths"][0]["ratios"]
    assert ratios[0]["log_ratio"] == pytest.approx(math.log10(second**2 / first / third))
    assert ratios[-1]["status"] == "measured-perfect"

    cli("graph", "tax", *options, "1", "--out", "short.db")
    assert cli("fit", "short.db").refused("no path of two repairs")


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ("rising.txt", "--kind times"),
        ("rising.txt --kind gaps", "no kind 'gaps'"),
        ("rising.txt --column 4", "no column '4'"),
        ("rising.txt --decimal dot", "'point' or 'comma'"),
        ("rising.txt --replicate 1", "leave out --replicate"),
        ("rising.txt --kind times --csv rising.txt", "named twice"),
        ("musa-sys", "Did you mean 'musa-sys1'"),
        ("missing.csv", "give the path of a table"),
        ("bahr-itax", "faultlab report bahr-itax"),
        ("nagel-d1 --replicate 1", "no replicate 1; it has 17, 18"),
        ("musa-sys1 --end 100", "last failure is at 88682"),
        ("musa-sys1 --end nan", "finite time"),
        ("musa-sys1 --models geometrc", "Did you mean 'geometric'"),
        ("musa-sys1 --target 0", "above 0"),
        ("musa-sys1 --window 1", "at least 2"),
        ("musa-sys1 --kind counts", "--kind does not apply"),
        ("musa-sys1 --resource a:1:1:1", "--target"),
        ("musa-sys1 --target 1 --resource a:1", "NAME:AVAILABLE"),
        ("musa-sys1 --target 1 --resource a:0:1:1", "amount above 0"),
        ("hoppa-gold --end 5", "--end does not apply"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, phrase):
    Path("rising.txt").write_text("1\n5\n9\n")
    assert cli("fit", *arguments.split()).refused(phrase)
