"""The debugging exercise from handout to discoveries table."""

import csv
import dataclasses
import enum
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import faultlab
from faultlab.files import read_text, write_tree
from faultlab.teaching import checker
from faultlab.teaching.debugging import exercise_of
from faultlab.teaching.log import first_line, given_faults, parse_log
from faultlab.teaching.testset import build_tests

pytestmark = pytest.mark.real_workers

FIXTURES = Path(__file__).parents[1] / "fixtures"
FORMAT_1 = FIXTURES / "teaching" / "format-1.jsonl"
TAX = faultlab.load("tax")


def read_log(path):
    return parse_log(path.name, read_text(path))


@pytest.fixture(scope="module")
def handed_out(tmp_path_factory):
    return faultlab.handout(TAX, tmp_path_factory.mktemp("debug"), debug=True, count=4, seed=1)


@pytest.fixture
def folder(handed_out, tmp_path):
    return shutil.copytree(handed_out.folder, tmp_path / "student")


@pytest.fixture
def check(folder, capsys):
    def run(source, *arguments):
        (folder / "tax.py").write_bytes(source.encode() if isinstance(source, str) else source)
        return checker.main(folder, list(arguments)), capsys.readouterr().out

    return run


def test_the_folder_holds_the_faulty_source_and_no_hint(handed_out):
    assert len(handed_out.faults) == 4
    assert (handed_out.folder / "tax.py").read_text() == TAX.variant_source(handed_out.faults).text
    everything = "".join(path.read_text() for path in handed_out.folder.iterdir())
    assert "tax/" not in everything
    for fault in TAX.select(handed_out.faults):
        assert fault.title not in everything
    assert json.dumps(TAX.source.text) not in everything


def test_the_command_needs_only_python(folder):
    done = subprocess.run([sys.executable, "-I", "-S", folder / "check.py"], capture_output=True)
    assert (done.returncode, done.stderr) == (1, b"")
    assert b"expected" in done.stdout
    assert len(read_log(folder / checker.LOG).snapshots) == 1


def test_the_cases_expose_each_fault_and_pass_without_any(handed_out, check):
    for fault in handed_out.faults:
        assert check(TAX.variant_source(fault).text)[0] == 1
    assert check(TAX.source.text)[0] == 0
    assert check(TAX.source.text.encode("utf-16"))[0] == 0


def test_a_fault_that_no_drawn_case_shows_gets_its_witness(parcel):
    (parcel / "generators" / "parcel.py").unlink()
    subject = faultlab.load("parcel", corpus=parcel)
    tests = build_tests(subject, subject.select("2"), 0)
    assert [(test["case"], test["result"]) for test in tests] == [({"grams": 1000}, 400)]


@pytest.mark.parametrize(
    ("source", "phrase"),
    [
        ("def compute(:", "does not load: SyntaxError"),
        ("while True: print('x')", "does not load: Endless"),
        ("def compute(**_):\n    breakpoint()\n    return 1 / 0", "division by zero (line 3)"),
        ("def compute(**_):\n    raise SystemExit", "SystemExit"),
    ],
)
def test_a_broken_working_copy_is_explained_and_logged(check, folder, source, phrase):
    code, out = check(source)
    assert (code, phrase in out) == (1, True)
    assert read_log(folder / checker.LOG).snapshots[0].source == source


def test_one_case_is_shown_in_full(check):
    assert check(TAX.source.text, "1")[1].endswith("The case passes.\n")
    assert "Traceback" in check("def compute(**_):\n    return 1 / 0", "1")[1]
    assert check(TAX.source.text, "0")[0] == 2


def test_a_missing_log_is_not_started_anew(check, folder):
    (folder / checker.LOG).unlink()
    assert check(TAX.source.text)[0] == 2


def test_a_check_after_a_torn_line_is_kept(check, folder):
    with (folder / checker.LOG).open("a") as log:
        log.write('{"time": "2026')
    check("x = 1")
    log = read_log(folder / checker.LOG)
    assert ([snapshot.source for snapshot in log.snapshots], log.damaged) == (["x = 1"], 1)


def test_results_of_any_shape_become_plain():
    point = dataclasses.make_dataclass("Point", ["x"])
    value = [enum.Enum("Colour", "RED").RED, float("inf"), {2, 1}, iter("a"), point(1), b"b"]
    assert checker.plain(value) == ["RED", "inf", [1, 2], ["a"], {"x": 1}, "b'b'"]
    assert not list(checker.differences({"x": 0.3}, [0.1 + 0.2], 1e-9))


def test_format_1_is_read_despite_its_torn_last_line():
    log = read_log(FORMAT_1)
    assert ([snapshot.minutes for snapshot in log.snapshots], log.damaged) == ([0, 4.5, 7.5], 1)


def test_a_clock_set_back_earns_no_time(tmp_path):
    checks = [
        {"time": f"2026-03-02T{t}:00+00:00", "source": ""} for t in ("10:00", "09:00", "09:05")
    ]
    (tmp_path / "log").write_text(first_line("tax", "") + "\n".join(map(json.dumps, checks)))
    assert [snapshot.minutes for snapshot in read_log(tmp_path / "log").snapshots] == [0, 0, 5]


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("", "lost its first line"),
        ('{"format": 2}', "format 2 and this faultlab reads format 1"),
        (first_line("optima", ""), "of optima, not of tax"),
        (first_line("tax", "x = 1\n"), "no variant of tax"),
    ],
)
def test_a_foreign_log_is_refused(tmp_path, text, phrase):
    (tmp_path / "log").write_text(text)
    with pytest.raises(faultlab.FaultlabError, match=phrase):
        given_faults(TAX, read_log(tmp_path / "log"))


@pytest.mark.parametrize("name", ["scanner", "satellite", "interceptor"])
def test_the_given_faults_are_known_from_the_source(name, tmp_path):
    subject = faultlab.load(name)
    for faults in (subject.faults, subject.faults[::3], subject.faults[-1:]):
        (tmp_path / "log").write_text(first_line(name, subject.variant_source(faults).text))
        assert given_faults(subject, read_log(tmp_path / "log")) == subject.bits(faults)


def test_logs_become_a_discoveries_table(cli, parcel):
    lines = FORMAT_1.read_text().splitlines()[:-1]
    fatal = json.dumps({"time": "2026-03-02T09:09:00+00:00", "source": "import os; os._exit(1)"})
    for name in ("b", "c", "d"):
        Path(name).mkdir()
    Path("a.txt").write_bytes(FORMAT_1.read_text().encode("utf-16"))
    Path("b", checker.LOG).write_text("\n".join([lines[0], lines[3], fatal]))
    Path("d", checker.LOG).write_text(lines[0])
    options = ("--corpus", parcel, "--jobs", 1, "--csv", "out.csv", "--feedback", "back", "--json")
    result = cli("grade", "parcel", "a.txt", "b", "c", f"d/{checker.LOG}", *options).json
    rows = list(csv.reader(Path("out.csv").read_text().splitlines()))
    assert [",".join(row[:5]) for row in rows] == [
        "person,fault,minutes,status,score",
        *("a,parcel/1,7.5,repaired,1.0", "a,parcel/2,,unrepaired,1.0"),
        *("b,parcel/1,0.0,repaired,1.0", "b,parcel/2,,unrepaired,1.0"),
        *("c,,,not-scored,0.0", "d,parcel/1,,unrepaired,0.0", "d,parcel/2,,unrepaired,0.0"),
    ]
    assert "there is no debug-log.jsonl" in rows[5][6]
    analysis = faultlab.analyse("out.csv")
    assert (analysis.people, "Left out, as not scored: c." in analysis.source.notes) == (3, True)
    a, b, c, d = (" ".join(student["notes"]) for student in result["students"])
    assert "minute 4.5 was not judged: SyntaxError" in a
    assert "clock started late" in b
    assert "process ended" in b
    assert "there is no debug-log.jsonl" in c
    assert "never run" in d
    assert "repaired after 7.5 minutes" in Path("back/a/feedback.txt").read_text()


def test_the_last_saved_program_counts_and_a_copied_log_is_flagged(parcel, tmp_path):
    head, first, _, repair, _ = FORMAT_1.read_text().splitlines()
    correct = (parcel / "subjects" / "parcel.py").read_text()
    original, later = json.loads(head)["original"], repair.replace(":30", ":31")
    files = {
        "forgot/parcel.py": correct,
        f"forgot/{checker.LOG}": f"{head}\n{first}",
        "author/parcel.py": original,
        f"author/{checker.LOG}": f"{head}\n{first}\n{repair}",
        f"copier/{checker.LOG}": f"{head}\n{first}\n{repair}\n{later}",
        f"neighbour/{checker.LOG}": f"{head}\n{first}\n{later}",
    }
    write_tree(tmp_path / "class", files)
    grades = faultlab.grade("parcel", tmp_path / "class", corpus=parcel, jobs=1)
    found = {s.name: (s.score, [flag.kind for flag in s.flags]) for s in grades.students}
    assert found == {
        "author": (1, ["identical"]),
        "copier": (1, ["identical"]),
        "forgot": (2, []),
        "neighbour": (1, []),
    }
    assert "never checked" in grades.students[2].notes[0]
    assert [fault.minutes for fault in grades.students[2].faults] == [None, None]


@pytest.mark.parametrize(
    ("names", "exercise"),
    [
        ([checker.LOG], "debug"),
        ([checker.LOG, "test_a.py"], "tests"),
        ([f"lab/{checker.LOG}", "lab/cases.json", "test_a.py"], "tests"),
        ([checker.LOG, "cases.json", "test_a.py"], "debug"),
        (["notes.txt"], None),
    ],
)
def test_a_log_beside_tests_counts_only_in_a_lab_in_use(names, exercise):
    texts = {"jsonl": FORMAT_1.read_bytes(), "py": b"def test_a(): pass"}
    assert exercise_of({n: texts.get(n.rpartition(".")[2], b"") for n in names}) == exercise
