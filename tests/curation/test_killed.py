"""`inject` and `harvest`, ended without warning: nothing is half-written, and a rerun completes."""

import json
import shutil
import subprocess
import sys
import time
from random import Random

import psutil
import pytest
from corpora import toy
from repositories import History

import faultlab

pytestmark = pytest.mark.slow

# Dies as SIGKILL would have it, just before its nth change to a file in or beside the corpus.
DYING = """
import os, sys
from faultlab.cli import main
folder, left = sys.argv[1], int(sys.argv[2])
def count(event, arguments):
    global left
    is_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if is_write or event in ("os.rename", "os.mkdir", "os.remove", "os.rmdir", "os.chmod"):
        if str(arguments[0]).startswith(folder) and (left := left - 1) == 0:
            os._exit(137)
sys.addaudithook(count)
main(sys.argv[3:])
"""


def start(corpus, arguments, change=0):
    command = [sys.executable, "-c", DYING, corpus.parent, change, *arguments, "--into", corpus]
    return subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)


def files(corpus):
    paths = (path.relative_to(corpus) for path in corpus.rglob("*") if path.is_file())
    kept = (p for p in paths if ".part" not in str(p) and p.parts[0] != "harvests")
    return {path.as_posix(): (corpus / path).read_bytes() for path in kept}


def killed_after(process, seconds):
    """SIGKILL, which its children must not outlive."""
    time.sleep(seconds)
    children = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    alive = psutil.wait_procs(children, timeout=20)[1]
    assert sys.platform != "linux" or all(each.status() == "zombie" for each in alive)


def kills(tmp_path, arguments, before, seed):
    """Corpora that began as a copy of `before`, each with the files that a whole run leaves."""

    def fresh(name):
        corpus = tmp_path / "out" / name / "corpus"
        corpus.parent.mkdir(parents=True)
        return shutil.copytree(before, corpus) if before else corpus

    whole, began, random = fresh("whole"), time.monotonic(), Random(seed)
    assert start(whole, arguments).wait() == 0
    seconds = time.monotonic() - began
    killed_after(start(corpus := fresh("timed"), arguments), random.uniform(0.3, 0.9) * seconds)
    yield corpus, files(whole)
    change = 0
    while True:
        change += random.randint(3, 9)
        if start(corpus := fresh(str(change)), arguments, change).wait() == 0:
            assert change > 9
            return
        yield corpus, files(whole)


@pytest.mark.parametrize("exists", [False, True])
def test_inject_leaves_all_its_faults_or_none(tmp_path, parcel, exists):
    source = "def main(x):\n    y = 2 * x + 1\n    z = y - x if x > 4 else y\n    return z * y\n"
    own, before = toy(tmp_path / "own", source).corpus, files(parcel) if exists else {}
    arguments = ("inject", "toy", "--corpus", own, "--count", 3, "--seed", 1, "--jobs", 1)
    for corpus, whole in kills(tmp_path, arguments, exists and parcel, seed=1):
        left = files(corpus)
        assert before.items() <= left.items() <= whole.items()
        assert exists or left in ({}, whole)
        if not any(path.startswith("faults/toy") for path in left):
            faultlab.inject("toy", corpus, corpus=own, count=3, seed=1, jobs=1)
        assert files(corpus) == whole


@pytest.mark.parametrize("again", [False, True])
def test_harvest_leaves_whole_files_and_resumes(tmp_path, again):
    history, source, suite = History(), "sums/__init__.py", "tests/test_sums.py"
    functions = "".join(f"def f{n}(x):\n    return x - {n}\n\n\n" for n in (1, 2, 3))
    history.commit("Start", {source: functions, suite: "import sums\n"})
    for n in (1, 2, 3):
        if again and n == 3:
            faultlab.harvest(history.write(tmp_path / "repo"), tmp_path / "old", jobs=1)
        test = history.plus(suite, f"def test_{n}():\n    assert sums.f{n}(0) == {n}\n")
        history.commit(f"Fix f{n}", {source: (f"x - {n}", f"x + {n}"), suite: test})
    repository, old = history.write(tmp_path / "repo"), files(tmp_path / "old")
    arguments = ("harvest", repository, "--jobs", 1)
    for corpus, whole in kills(tmp_path, arguments, again and tmp_path / "old", seed=2):
        assert all(data in (old.get(path), whole[path]) for path, data in files(corpus).items())
        assert files(corpus).keys() >= old.keys()
        assert len(faultlab.harvest(repository, corpus, jobs=1).faults) == 3
        assert files(corpus) == whole
        numbers = json.loads((corpus / "harvests/sums.json").read_text("utf-8"))["numbers"]
        assert sorted(numbers.values()) == [2, 3, 4]
        assert list(faultlab.load("sums", corpus=corpus).files) == [source]
