import importlib
import runpy
import sys
from pathlib import Path

import pytest

import faultlab
from faultlab.teaching.starter import starter_body


def run_starter(folder, name, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    try:
        runpy.run_path(f"{folder}/test_{name}.py")["test_a_first_example"]()
        return Path(importlib.import_module(name).__file__).name
    finally:
        sys.modules.pop(name, None)


@pytest.mark.parametrize("name", ["tax", "optima", "interceptor"])
def test_the_starter_passes_on_the_program_and_fails_on_none(name):
    subject = faultlab.load(name)
    call, claim = starter_body(subject, 0).rsplit("\n", 1)
    names = {name: subject.correct, "pytest": pytest}
    exec(f"{call}\n{claim}", names)
    with pytest.raises((AttributeError, TypeError)):
        exec(claim, names | {"result": None})


def test_a_private_black_box_runs_without_source_patch_or_witness(cli, parcel, monkeypatch):
    files = cli("handout", "parcel", "out", "--black-box", "--corpus", parcel, "--json").json[
        "files"
    ]
    assert files == ["README.md", "parcel.md", "parcel.pyc", "pytest.ini", "test_parcel.py"]
    everything = b"".join(path.read_bytes() for path in Path("out").iterdir())
    for secret in ("cents *= 2", "cents += 2", "grams=1000", "Limit counted", str(parcel)):
        assert secret.encode() not in everything
    assert run_starter("out", "parcel", monkeypatch) == "parcel.pyc"


def test_a_handout_has_the_source_and_a_passing_test(cli, parcel, monkeypatch):
    assert "testing assignment" in cli("handout", "parcel", "out", "--corpus", parcel).out
    assert run_starter("out", "parcel", monkeypatch) == "parcel.py"


def test_work_is_never_overwritten(cli):
    Path("out").mkdir()
    Path("out/test_tax.py").write_text("mine")
    assert cli("handout", "tax", "out").refused("not empty")
    assert [path.read_text() for path in Path("out").iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        (["--debug", "--black-box"], "drop --black-box"),
        (["--faults", "3"], "add --debug"),
        (["--debug", "--count", "11"], "only 10 faults"),
        (["--debug", "--count", "0"], "at least 1"),
    ],
)
def test_bad_options_write_nothing(cli, options, phrase):
    assert cli("handout", "tax", "out", *options).refused(phrase)
    assert not Path("out").exists()
