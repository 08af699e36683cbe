"""A class's grading, ended without warning: nothing is lost or half-written."""

import subprocess
import sys
import time
from pathlib import Path
from random import Random

import pytest
from classes import zipped
from kills import kill_at, stored

pytestmark = pytest.mark.slow

CORPUS = Path(__file__).parents[1] / "fixtures" / "corpus"
STUDENTS, KILLS = 8, 10


def test_a_killed_grading_keeps_its_marks_and_resumes_to_the_same_files(tmp_path):
    test = "import parcel\ndef test_it(): assert parcel.price({}) == 400\n"
    files = {f"s{n}_{n + 1}_{n + 11}_test_a.py": test.format(1000 - n) for n in range(STUDENTS)}
    (download := tmp_path / "class.zip").write_bytes(zipped(files))

    def start(folder):
        folder.mkdir(exist_ok=True)
        outputs = "--out run --feedback back --gradebook book.csv --csv table.csv --html page.html"
        arguments = ["grade", "parcel", download, "--corpus", CORPUS, *outputs.split()]
        command = [sys.executable, "-m", "faultlab", *arguments]
        return subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)

    def written(folder):
        paths = (path for path in folder.rglob("*.*") if ".part" not in str(path))
        return {path.relative_to(folder): path.read_bytes() for path in paths}

    began, random, sizes = time.monotonic(), Random(0), []
    assert start(tmp_path / "whole").wait() == 0
    seconds, whole = time.monotonic() - began, written(tmp_path / "whole")
    assert len(whole) == 3 + 3 * STUDENTS
    for trial in range(KILLS):
        folder = tmp_path / str(trial)
        # Either by the clock, or once so many students are stored; after the last it is writing.
        moment = (random.random() * seconds, 99) if trial % 2 else (600, STUDENTS - trial // 2)
        if kill_at(start(folder), folder / "run", *moment):
            assert written(folder).items() <= whole.items()
            sizes.append(len(kept := stored(folder / "run")))
            assert start(folder).wait() == 0
            assert kept.items() <= stored(folder / "run").items()
        assert written(folder) == whole
    assert any(0 < size < STUDENTS for size in sizes)
