"""Grading tests of `parcel`: fault 1 shows with express, and fault 2 at exactly 1,000 g."""

import csv
import io
import json
from pathlib import Path

import pytest

import faultlab
from faultlab.files import write_tree
from faultlab.render.html import to_html
from faultlab.render.sheet import to_csv
from faultlab.teaching.feedback import feedback_document, feedback_text
from faultlab.teaching.gradescope import results as gradescope
from faultlab.teaching.page import grades_document
from faultlab.teaching.weights import read_weights

CORPUS = Path(__file__).parents[1] / "fixtures" / "corpus"
TAX = faultlab.load("tax")
EXPRESS = "import parcel\ndef test_express():\n    assert parcel.price(1, True) == 800\n"
CLASS = {
    "pytest.ini": "[pytest]\naddopts = -k nothing\n",
    "conftest.py": "raise SystemExit",
    "messy/pytest.ini": "[pytest]\naddopts = -x --collect-only\n",
    "messy/parcel.py": "def price(*_):\n    return 0\n",
    "messy/src/parcel.py": "def price(*_):\n    return 0\n",
    "messy/script.py": "raise SystemExit",
    "messy/conftest.py": "import pytest\n@pytest.fixture\ndef limit():\n    return 1000\n",
    "messy/test_broken.py": "\ndef test_a(:\n",
    "messy/test_a.py": "import parcel\ndef test_wrong():\n    assert parcel.price(1) == 1\n"
    + EXPRESS,
    "messy/more/My Checks.py": (
        "from src.parcel import price\ndef test_limit(limit):\n    assert price(limit) == 400\n"
    ),
    "endless/test_a.py": "def test_endless():\n    while True:\n        print('x' * 999)\n"
    + f"{EXPRESS}    while parcel.price(1000) != 400: pass\n",
    "=exit&/test_a.py": (
        "import os, parcel\ndef test_exit():\n    os._exit(0)\n"
        "def test_unchecked():\n    parcel.price(1000)\n"
    ),
    "greedy/conftest.py": "import time\nhoard = b'x' * 400_000_000\ntime.sleep(60)\n",
    "greedy/test_a.py": EXPRESS,
    "empty/notes.txt": "",
}


def tree(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_text() for p in folder.rglob("*") if p.is_file()
    }


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    root = tmp_path_factory.mktemp("class")
    write_tree(root, CLASS)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(root)
        patch.setenv("PYTEST_ADDOPTS", "-k nothing")
        folders = ["endless", "messy", "=exit&", "greedy", "empty"]
        grades = faultlab.grade(
            "parcel", folders, corpus=CORPUS, weights={"2": 2.5}, test_timeout=1, memory=300, jobs=2
        )
    assert tree(root) == CLASS
    return grades


def student(grades, name):
    [found] = (each for each in grades.students if each.name == name)
    return found, " ".join(found.notes)


def test_settings_copies_and_broken_files_do_not_change_the_score(graded):
    messy, notes = student(graded, "messy")
    assert (messy.score, messy.max_score, messy.found) == (3.5, 3.5, 2)
    assert "test_broken.py was left out: it does not import. SyntaxError" in notes
    assert "(line 2)" in notes
    assert "earn nothing: test_a.py::test_wrong" in notes


@pytest.mark.parametrize(
    ("name", "score", "scored", "reason"),
    [
        ("endless", 3.5, True, "test_endless was left out: it ran past the time limit of 1 s"),
        ("=exit&", 0, True, "test_exit was left out: it ended the process with exit code 0"),
        ("greedy", 0, False, "memory limit of 300 MB"),
        ("endless", 3.5, True, "test_express ran past the time limit of 1 s with parcel/2."),
        ("empty", 0, False, "no test file"),
    ],
)
def test_a_runaway_costs_as_little_as_it_can_and_has_a_reason(graded, name, score, scored, reason):
    found, notes = student(graded, name)
    assert (found.score, found.scored, reason in notes) == (score, scored, True), notes


def test_feedback_says_why_but_gives_no_input_or_title_of_a_missed_fault(graded):
    found, _ = student(graded, "=exit&")
    text = feedback_text(graded, found)
    assert text.startswith("You caught 0 of 2 faults in parcel and missed 2.")
    assert "no assertion noticed" in text
    page = to_html(feedback_document(graded, found))
    for secret in ("1000", "heavy", "Express"):
        assert secret not in text + page + json.dumps(gradescope(graded, found))


@pytest.mark.parametrize(
    ("name", "scores", "status"), [("messy", (1, 2.5), "passed"), ("=exit&", (0, 0), "failed")]
)
def test_gradescope_tests_add_up_to_the_score(graded, name, scores, status):
    results = gradescope(graded, student(graded, name)[0])
    rows = [(t["name"], t["score"], t["max_score"], t["status"]) for t in results["tests"]]
    assert rows == [("parcel/1", scores[0], 1, status), ("parcel/2", scores[1], 2.5, status)]
    assert results["score"] == sum(scores)


def test_names_stay_text(graded):
    document = grades_document(graded)
    rows = list(csv.DictReader(io.StringIO(to_csv(document.sheet))))
    assert (rows[2]["student"], rows[2]["parcel/2"]) == ("'=exit&", "unchecked")
    assert "=exit&amp;" in to_html(document)
    assert [(fault.found, fault.students) for fault in graded.faults] == [(2, 3), (2, 3)]


def test_one_file_of_any_name_and_encoding_is_graded_for_gradescope(cli):
    Path("parcel.txt").write_bytes(f"# é\n{EXPRESS}".encode("utf-16"))
    done = cli("grade", "parcel", "parcel.txt", "--corpus", CORPUS, "--gradescope", "results.json")
    assert "1 of 2" in done.out
    assert json.loads(Path("results.json").read_text())["score"] == 1


def test_results_are_written_when_time_runs_out(cli):
    Path("a.py").write_text("def test_endless():\n    while True: pass\n")
    assert cli("grade", "tax", "a.py", "--timeout", 0.01, "--feedback", "out").code == 0
    results = json.loads(Path("out/a/results.json").read_text())
    assert (results["score"], len(results["tests"])) == (0, 10)
    assert "0.01 s for all tests" in results["output"]


@pytest.mark.parametrize(
    "text", ["fault,weight\ntax/3,2\ntax/5,0.5\n", "Points;ID\n2;3\n0,5;TAX/5\n", "3,2\n5,0.5\n"]
)
def test_weights_come_from_a_table_or_a_list(tmp_path, text):
    (tmp_path / "w.csv").write_text(text)
    for weights in (tmp_path / "w.csv", "3=2, tax/5=0.5"):
        assert read_weights(TAX, TAX.select("1,3,5"), weights) == {
            "tax/1": 1,
            "tax/3": 2,
            "tax/5": 0.5,
        }


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        (["--weights", "31=2"], "no fault '31'"),
        (["--weights", "3=-1"], "from 0 to 1e9"),
        (["--weights", "3=nan"], "from 0 to 1e9"),
        (["--weights", "3=two"], "cannot read '3=two'"),
        (["--weights", "3=1,tax/3=2"], "two weights"),
        (["--weights", "all=0"], "every graded fault"),
        (["--weights", "missing.csv"], "missing.csv"),
        (["--timeout", "0"], "above 0"),
        (["--hints", "titel"], "Did you mean 'title'?"),
        (["--exercise", "lab"], "one of: tests, debug"),
        (["--wrong-test-cost", "-1"], "0 or more"),
        (["--max-calls", "0"], "at least 1"),
        (["--due", "1/2/2026"], "write it as 2026-03-02"),
        (["missing"], "no submission missing"),
        ([".", "--gradescope", "r.json"], "for one submission"),
        (["--feedback", "a/back"], "would change a"),
    ],
)
def test_bad_options_are_refused(cli, options, phrase):
    Path("a").mkdir()
    assert cli("grade", "tax", "a", *options).refused(phrase)


def test_the_first_catching_test_is_named_though_a_later_one_saw_the_wrong_call(tmp_path):
    early = "import parcel\nseen = []\ndef test_a(): seen.append(parcel.price(1, True))\n"
    write_tree(tmp_path, {"test_a.py": f"{early}def test_b(): assert seen[-1] == 800\n{EXPRESS}"})
    [student] = faultlab.grade("parcel", tmp_path, corpus=CORPUS, faults=["1"], jobs=1).students
    [fault] = student.faults
    assert (fault.test, fault.example.test) == ("test_a.py::test_b", "test_a.py::test_express")


def test_data_is_found_beside_the_students_copy_of_the_subject(tmp_path):
    test = (
        "import os, pathlib, parcel\ndef test_a():\n"
        "    assert os.path.isfile(os.path.dirname(parcel.__file__) + '/price.txt')\n"
        "    price = (pathlib.Path(parcel.__file__).parent / 'price.txt').read_text()\n"
        "    assert parcel.price(1, True) == int(price)\n"
    )
    write_tree(tmp_path, {"src/parcel.py": "", "src/price.txt": "800", "tests/test_a.py": test})
    [student] = faultlab.grade("parcel", tmp_path, corpus=CORPUS, faults=["1"], jobs=1).students
    assert (student.score, student.flags) == (1, ())
