"""The autograder's zip and results, held to Gradescope's Autograder Specifications."""

import json
import os
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import faultlab
from faultlab.files import write_tree

EXPRESS = "import parcel\ndef test_express():\n    assert parcel.price(1, True) == 800\n"


def results():
    return json.loads(Path("results/results.json").read_text())


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        (["--corpus", "missing"], "missing is not a corpus"),
        (["--visibility", "shown"], "after_due_date"),
        (["--timeout", "soon"], "refused its options"),
        (["--no-such-option"], "refused its options"),
        (["--withhold=yes"], "refused its options"),
        (["."], "for one submission"),
    ],
)
def test_a_faulty_set_up_is_an_error_with_results(cli, options, phrase):
    Path("a").mkdir()
    assert cli("grade", "tax", "a", *options, "--gradescope", "results/results.json").code == 2
    assert results()["score"] == 0
    assert "set-up is at fault" in results()["output"]
    assert phrase in results()["output"]


def test_a_platforms_download_is_not_one_submission(cli):
    Path("class").mkdir()
    for name in ("studenta_11_501_test_tax.py", "studentb_12_502_test_tax.py"):
        Path("class", name).write_text("def test_a(): pass\n")
    assert cli("grade", "tax", "class", "--gradescope", "results/results.json").code == 2
    assert "for one submission" in results()["output"]


def test_even_a_mistyped_command_leaves_results_and_help_leaves_none(cli):
    assert cli("grade", "--help", "--gradescope=results/results.json").code == 0
    assert not Path("results").exists()
    assert cli("grde", "--gradescope=results/results.json", "--timeout").code == 2
    assert "set-up is at fault" in results()["output"]


def test_a_submission_named_as_the_results_is_not_lost(cli):
    Path("a.py").write_text(EXPRESS)
    assert cli("grade", "tax", "a.py", "--gradescope", "a.py").refused("named twice")
    assert Path("a.py").read_text() == EXPRESS
    assert cli("autograder", "tax", "a.py").refused("no autograder")


@pytest.fixture
def image(cli, parcel):
    """The folders of /autograder, as Gradescope lays them out before setup.sh."""
    write_tree(parcel, {"subjects/other.py": ""})
    options = ("--corpus", parcel, "--weights", "1=2.5", "--visibility", "after_published")
    assert cli("autograder", "parcel", "a.zip", *options, "--hints", "title").code == 0
    with zipfile.ZipFile("a.zip") as archive:
        archive.extractall("source")
        for script in ("setup.sh", "run_autograder"):
            assert archive.getinfo(script).external_attr >> 16 & 0o111
            assert archive.read(script).startswith(b"#!/usr/bin/env bash\n")
    Path("run_autograder").write_bytes(Path("source/run_autograder").read_bytes())
    write_tree("submission", {"a/test_x.py": EXPRESS, "b/test_x.py": "import hashlib\nhashlib.md5"})


def test_the_zip_has_this_faultlab_and_one_subject(image):
    assert {path.stem for path in Path("source/corpus/subjects").iterdir()} == {"parcel"}
    [wheel] = Path("source").glob("*.whl")
    assert wheel.name in Path("source/setup.sh").read_text()
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        record = archive.read(f"faultlab-{faultlab.__version__}.dist-info/RECORD").decode()
    assert {"faultlab/subjects/tax.py", "faultlab/render/templates/page.html"} <= set(names)
    assert [line.split(",")[0] for line in record.splitlines()] == names


@pytest.mark.skipif(os.name != "posix", reason="the scripts are for Ubuntu")
def test_the_script_leaves_results_with_or_without_faultlab(image):
    subprocess.run(["bash", "-n", "source/setup.sh"], check=True)
    subprocess.run(["bash", "run_autograder"], check=True, capture_output=True)
    assert "faultlab did not start" in results()["output"]
    python = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n'
    write_tree("source/environment/bin", {"python": python})[0].chmod(0o755)
    printed = subprocess.run(["bash", "run_autograder"], check=True, capture_output=True).stdout
    found = results()
    assert (found["score"], found["visibility"]) == (2.5, "after_published")
    assert [test.get("score") for test in found["tests"]] == [2.5, 0, None]
    assert "Hint: " in found["tests"][1]["output"]
    assert "2.5" not in found["output"]
    assert b"checksum" in printed
    assert ("checksum" in json.dumps(found), found["stdout_visibility"]) == (False, "hidden")
