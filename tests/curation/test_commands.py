import json
import os
import subprocess
import sys
from itertools import islice
from pathlib import Path

from corpora import NAMES, toy

import faultlab


def test_list_names_every_subject(cli):
    assert [subject["name"] for subject in cli("list", "--json").json["subjects"]] == NAMES
    assert cli("list", "--save").refused("need a subject")


def test_list_shows_each_faults_origin_source_rate_and_published_figure(cli):
    shown = cli("list", "tax", "--verbose", "--csv", "tax.csv").out
    for text in ("tax/3", "transcribed, logical", "Bahr 1980, ITAX, 3", "16/22", "100,000 usage"):
        assert text in shown
    assert len(Path("tax.csv").read_text().splitlines()) == 11


def test_rates_are_measured_saved_and_measured_again_once_stale(cli, parcel):
    command = ("list", "parcel", "--corpus", parcel, "--json", "--jobs", 1)
    cases = islice(faultlab.load("parcel", corpus=parcel).cases(), 1500)
    measured = cli(*command, "--cases", 1500, "--save").json
    assert measured["faults"][0]["failures"] == sum(case["express"] for case in cases)
    assert cli(*command).json == measured
    generator = parcel / "generators/parcel.py"
    generator.write_text(generator.read_text().replace("0.1", "2"))
    assert cli(*command).json["faults"][0]["rate"] == 1
    generator.unlink()
    assert cli(*command).json["faults"][0]["rate"] is None


def test_show_gives_patch_sources_witness_and_both_outcomes(cli, parcel):
    shown = cli("show", "parcel/2", "--corpus", parcel, "--json").json
    assert "+    if grams >= 1000:" in shown["diff"]
    assert [shown["contrast"][side]["value"] for side in ("correct", "faulty")] == [400, 450]
    text = cli("show", "interceptor/1", "--verbose").out
    assert "Source: Dunham 1988, ONE, 1; rate 9.17e-1" in text
    witness = text[text.index("\n{\n") : text.index("\n}") + 2]
    assert json.loads(witness) == faultlab.load("interceptor").faults[0].witness
    assert cli("show", "tax").refused("write it as in tax/1")


def test_show_gives_a_dataclass_field_by_field(cli, tmp_path):
    source = "from dataclasses import dataclass\n@dataclass\nclass Sum:\n    total: int\n"
    toy(tmp_path, source + "def main(x):\n    return Sum(x)\n", ("Sum(x)", "Sum(-x)"))
    both = cli("show", "toy/1", "--corpus", tmp_path, "--json").json["contrast"]
    assert (both["correct"]["fields"], both["faulty"]["fields"]) == (
        {"total": "1"},
        {"total": "-1"},
    )


def test_a_new_corpus_passes_its_check_and_is_never_overwritten(cli):
    assert "faultlab run fare --corpus fare" in cli("new", "fare").out
    assert "Check passed" in cli("check", "--corpus", "fare", "--cases", 10, "--jobs", 1).out
    assert cli("new", "fare").refused("already exists")
    assert cli("new", "my-corpus").refused("cannot name a subject")


def test_check_reports_every_problem_by_file_and_line(cli, tmp_path, parcel):
    toy(
        parcel,
        "A = 1\ndef main(x):\n    y = x\n    z = 1 // x\n    return y\n",
        ("y = x", "y = abs(x)", {"x": 1}),
        ("A = 1", "A = B"),
        ("return y", "return z", {"x": 0}),
        generator="def usage(rng, count):\n    return [{'x': 5 + n} for n in range(count)]\n"
        "def special_cases():\n    return 1 / 0",
        oracle="def main(x):\n    return min(x, 7)",
    )
    (parcel / "faults/parcel/03-empty.patch").touch()
    done = cli("check", "--corpus", parcel, "--cases", 4, "--jobs", 1)
    assert done.code == 1
    for text in (
        "Check failed: 6 problems",
        "03-empty.patch:1: no witness",
        "01-change.patch:1: the witness does not fail",
        "02-change.patch:6: the variant does not import: NameError",
        "03-change.patch:1: the witness does not pass without the fault",
        "toy.py:4: special_cases failed",
        'on the case {"x": 8}, the subject gives 8 but its oracle gives 7',
    ):
        assert text in done.out


def test_check_passes_under_another_hash_seed_locale_and_time_zone():
    hostile = {"PYTHONHASHSEED": "77", "LC_ALL": "C", "PYTHONUTF8": "0", "TZ": "Pacific/Chatham"}
    command = [sys.executable, "-m", "faultlab", "check", "tax", "--cases=20", "--jobs=1", "--json"]
    done = subprocess.run(command, env=os.environ | hostile, capture_output=True, check=True)
    assert json.loads(done.stdout)["ok"]
