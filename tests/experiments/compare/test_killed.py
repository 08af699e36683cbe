"""A comparison of a tool's runs, ended without warning: nothing is lost or half-written."""

import json
import subprocess
import sys
import time
from random import Random

import pytest
from kills import kill_at, stored

pytestmark = pytest.mark.slow

KILLS = 10


def test_a_killed_comparison_keeps_its_units_and_resumes_to_the_same_report(
    tmp_path, parcel, write
):
    random = Random(0)
    for run in range(30):
        cases = [{"grams": random.randrange(1, 1002), "express": n == run} for n in range(500)]
        write({f"runs/run-{run}.jsonl": cases})
    write({"runs/test_30.py": "import parcel\ndef test_one(): assert parcel.price(1000) == 400"})
    given = {path: path.read_bytes() for path in (tmp_path / "runs").iterdir()}

    def start(name):
        arguments = f"compare parcel --corpus corpus --method runs --jobs 1 --out {name}.db"
        command = [sys.executable, "-m", "faultlab", *arguments.split(), f"--csv={name}.csv"]
        with (tmp_path / f"{name}.json").open("w") as printed:
            return subprocess.Popen([*command, "--json"], cwd=tmp_path, stdout=printed)

    def figures(name):
        return json.loads((tmp_path / f"{name}.json").read_text())["methods"]

    began = time.monotonic()
    assert start("whole").wait() == 0
    seconds, whole = time.monotonic() - began, (tmp_path / "whole.csv").read_bytes()
    sizes = []
    for trial in range(KILLS):
        file, sheet = tmp_path / f"{trial}.db", tmp_path / f"{trial}.csv"
        sheet.write_bytes(b"old")
        # Either by the clock, which may catch it reading, or once so many units are stored.
        moment = (random.random() * seconds, 31) if trial % 2 else (600, random.randint(1, 25))
        if kill_at(start(trial), file, *moment):
            assert sheet.read_bytes() in (b"old", whole)
            sizes.append(len(kept := stored(file)))
            assert start(trial).wait() == 0
            assert kept.items() <= stored(file).items()
        assert (sheet.read_bytes(), figures(trial)) == (whole, figures("whole"))
    print("Units stored at each kill:", sizes)
    assert any(0 < size < 31 for size in sizes)
    assert {path: path.read_bytes() for path in (tmp_path / "runs").iterdir()} == given
