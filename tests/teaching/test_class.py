"""From a download to the gradebook. `parcel/1` shows with express, and `parcel/2` at 1,000 g."""

import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path
from textwrap import dedent

import grammar
import pytest
from classes import notebook, zipped
from packages import SUITE, shop, tidy

import faultlab
from faultlab.files import write_tree
from faultlab.render.html import to_html
from faultlab.teaching.feedback import feedback_document, feedback_text
from faultlab.teaching.page import grades_document

CORPUS = Path(__file__).parents[1] / "fixtures" / "corpus"
SOURCE = (CORPUS / "subjects" / "parcel.py").read_text()
EXPRESS = "def test_express():\n    assert parcel.price(1, True) == 800\n"
LIMIT = "def test_limit():\n    assert parcel.price(int(open('grams.txt').read())) == 400\n"
WRONG = (
    "import pytest\n@pytest.mark.parametrize('n', [1, 2])\n"
    "def test_wrong(n):\n    assert (parcel.price(n), n) == (450, n)\n"
)
WRAPPED = {
    "hw [1]/mine.py": SOURCE,
    "hw [1]/one/grams.txt": "1000",
    "hw [1]/one/test_a.py.txt": f"import mine as parcel, pytest\n{LIMIT}pytest.main()\n",
    "hw [1]/two/Untitled.ipynb": notebook("!pip install x\nimport parcel", EXPRESS, WRONG),
}
# Nothing here gives it away to a reader: only running it does.
PEEK = (
    "import parcel\ndef test_text():\n"
    "    text = open(vars(parcel)['__FILE__'.lower()]).read()\n"
    f"    assert len(text) == {len(SOURCE)} and '*= 2' in text\n"
)
DOWNLOAD = {
    "a_LATE_1_11_hw-1.zip": zipped(WRAPPED),
    "b_2_12_test_parcel.py": PEEK,
    "c_3_13_test_parcel.py": f"import parcel\n{WRONG}",
    "d_4_14_tests.py": f"import parcel  # mine\n{WRONG}",
    "e_5_text.html": "",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("class")
    write_tree(root, {"class.zip": zipped(DOWNLOAD), "roster.txt": "a\nb\nc\nd\ne\nf\n"})
    return root


def grade(folder, **options):
    """After the first time, the marks are the stored ones."""
    options = {"corpus": CORPUS, "out": folder / "run", "roster": folder / "roster.txt"} | options
    grades = faultlab.grade("parcel", folder / "class.zip", **options)
    return grades, {student.name: student for student in grades.students}


def test_every_student_has_a_row_and_every_zero_a_reason(folder, cli):
    options = ("--corpus", CORPUS, "--out", folder / "run", "--roster", folder / "roster.txt")
    outputs = ("--gradebook", "book.csv", "--feedback", "back", "--csv", "table.csv")
    done = cli("grade", "parcel", folder / "class.zip", *options, *outputs)
    assert "as a Canvas download: 5 students" in " ".join(done.out.split()[:14])
    assert "Handed in nothing: f." in done.out
    assert Path("book.csv").read_text().splitlines()[1:] == [
        "Points Possible,,,,,2",
        *("a,1,,,,2", "b,2,,,,2", "c,3,,,,0", "d,4,,,,0", "e,5,,,,0", "f,,,,,0"),
    ]
    rows = {
        row["student"]: row for row in csv.DictReader(Path("table.csv").read_text().split("\n"))
    }
    assert (rows["a"]["late"], rows["b"]["late"]) == ("late", "")
    reasons = {"c": "fail on the correct program", "e": "no file", "f": "nothing was handed in"}
    for name, reason in reasons.items():
        assert reason in rows[name]["notes"]
        assert reason in Path("back", name, "feedback.html").read_text()
    for file in Path("back").glob("[bd]/*"):
        assert not any(word in file.read_text() for word in ("flag", "blind", "same as", "anew"))


def test_flags_come_with_evidence_and_change_no_score(folder):
    _, students = grade(folder)
    kinds = {name: [flag.kind for flag in each.flags] for name, each in students.items()}
    same = ["identical"]
    assert kinds == {
        "a": [],
        "b": ["internals", "blind-catch"],
        "c": same,
        "d": same,
        "e": [],
        "f": [],
    }
    assert (
        "test_text failed on the correct program laid out anew" in students["b"].flags[0].evidence
    )
    assert students["b"].score == 2


def test_rules_change_grades_without_another_run(folder):
    grades, students = grade(folder, withhold=True, wrong_test_cost=0.5, weights={"1": 3})
    assert [students[name].score for name in "abc"] == [3.5, 0, 0]
    assert [fault.status for fault in students["b"].faults] == ["caught", "caught"]
    assert "a test failed, but saw no wrong outcome" in feedback_text(grades, students["b"])
    assert "0.5 off for 1 test failing on the correct program." in students["a"].notes


def test_full_marks_cap_what_faults_earn_before_lateness_costs(folder):
    _, students = grade(folder, weights={"1": 3}, full_marks=3.5, late_cost=1)
    assert [(students[n].score, students[n].max_score) for n in "ab"] == [(2.5, 3.5), (3.5, 3.5)]
    assert "1 off for being late." in students["a"].notes
    assert grade(folder, late_cost=9)[1]["a"].penalty == 2


def test_an_excused_absentee_has_no_zero(cli):
    export = "Student,ID,Section,Lab (7)\nA,11,1,\nB,12,1,EX\nC,13,1,7\n"
    write_tree(".", {"export.csv": export, "class/a_11_text.html": ""})
    options = ("--roster", "export.csv", "--assignment", "Lab", "--csv", "table.csv")
    out = cli("grade", "tax", "class", *options).out
    assert "Not scored: 2. Excused: 1." in out
    assert [line.split()[:3] for line in out.splitlines() if line.startswith("B ")] == [
        ["B", "12", "excused"]
    ]
    rows = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert [row["score"] == "" for row in rows] == [False, True, False]
    assert rows[2]["notes"].endswith("The gradebook keeps its 7.")


def test_a_class_past_the_limit_is_refused_before_any_run(cli):
    files = {f"s{n}_{n + 1}_{n + 1}_test_tax.py": "" for n in range(5_001)}
    Path("class.zip").write_bytes(zipped(files))
    assert cli("grade", "tax", "class.zip").refused("5,001 submissions", "limit of 5,000")


def test_a_catch_after_a_wrong_outcome_is_blind_unless_it_rests_on_it(tmp_path):
    grammar.write_corpus(tmp_path / "corpus")
    tests = """
        import fee, functools
        @functools.cache
        def due(): return fee.fee(9, 1)
        def test_calls(): fee.fee(5), due()
        def test_constant(): assert fee.RATE == 2
        def test_misread(): assert fee.fee(4) == 0
        """
    cached = tests.replace("fee.RATE == 2", "due() == 16")
    write_tree(tmp_path, {"a/test_a.py": dedent(tests), "b/test_a.py": dedent(cached)})
    paths, options = [tmp_path / "a", tmp_path / "b"], {"faults": "1,3", "withhold": True}
    grades = faultlab.grade("fee", paths, corpus=tmp_path / "corpus", **options)
    blind, honest = grades.students
    assert ([flag.kind for flag in blind.flags], blind.score) == (["blind-catch"], 0)
    assert (honest.flags, honest.score) == ((), 1)
    # With four days of grace, which is the third fault, nothing would be due.
    assert [wrong.passes_with for wrong in honest.wrong_tests] == [("fee/3",)]
    assert "with the fault in fee/3" in to_html(feedback_document(grades, honest))


@pytest.mark.parametrize(("level", "told"), [("none", 0), ("place", 1), ("title", 2), ("input", 3)])
def test_each_level_of_hints_tells_more(folder, level, told):
    grades, students = grade(folder, hints=level)
    secrets = ("price()", grades.faults[1].title, "price(grams=1000)")
    for text in (
        feedback_text(grades, students["c"]),
        to_html(feedback_document(grades, students["c"])),
    ):
        assert [each in " ".join(text.split()) for each in secrets] == [n < told for n in range(3)]


def test_the_pages_mark_what_differs(folder):
    grades, students = grade(folder)
    page = to_html(feedback_document(grades, students["a"]))
    assert "left    (<mark>400</mark>, 1)\nright   (<mark>450</mark>, 1)" in page
    assert "price(1000)\ncorrect <mark>400</mark>\nfaulty  <mark>450</mark>" in page
    page = to_html(grades_document(grades))
    assert "3 students, such as a in " in page
    assert (page.count('<td class="good">'), page.count('<td class="near">')) == (2, 2)


def test_a_run_that_was_cut_short_resumes_and_other_work_is_refused(folder, tmp_path):
    whole, _ = grade(folder)
    (tmp_path / "run").write_bytes((folder / "run").read_bytes())
    with closing(sqlite3.connect(tmp_path / "run")) as database, database:
        database.execute("DELETE FROM results WHERE key >= 3")
    steps = []
    assert grade(folder, out=tmp_path / "run", progress=lambda n, _: steps.append(n))[0] == whole
    assert steps == [3, 4, 5]
    write_tree(tmp_path, {"class.zip": zipped(DOWNLOAD | {"b_2_12_test_parcel.py": ""})})
    with pytest.raises(faultlab.FaultlabError, match="--overwrite"):
        grade(tmp_path, roster=None)


@pytest.mark.parametrize(
    ("cap", "note"),
    [({"max_tests": 1}, "first 1 tests"), ({"max_calls": 50}, "From test_a.py::test_all on")],
)
def test_a_cap_takes_the_points_of_a_sweep(tmp_path, cap, note):
    sweep = "def test_all():\n    assert {parcel.price(n) for n in range(1, 1001)} == {400}\n"
    [file] = write_tree(tmp_path, {"test_a.py": f"import parcel\n{EXPRESS}{sweep}"})
    [student] = faultlab.grade("parcel", file, corpus=CORPUS, **cap).students
    assert [fault.earned for fault in student.faults] == [True, False]
    assert note in student.notes[0]


def test_results_kept_from_an_earlier_test_are_honest_and_a_slow_function_costs_itself(tmp_path):
    tests = """
        import importlib.util, pytest, time
        spec = importlib.util.spec_from_file_location("mine", "parcel.py")
        spec.loader.exec_module(mine := importlib.util.module_from_spec(spec))
        KEPT = []
        def test_call(): KEPT.append(mine.price(1000))
        def test_kept(): assert KEPT == [400]
        @pytest.mark.parametrize("n", range(100))
        def test_slow(n): time.sleep(0.5)
        """
    write_tree(tmp_path, {"test_a.py": dedent(tests), "parcel.py": SOURCE})
    [student] = faultlab.grade("parcel", tmp_path, corpus=CORPUS, timeout=6).students
    assert (student.score, student.flags) == (1, ())
    assert student.notes[0].startswith("test_a.py::test_slow was left out: it took most of the 6 s")


def test_a_package_without_an_entry_function_is_graded(tmp_path):
    subject = shop(tmp_path / "corpus")
    subject.write(tmp_path / "student")
    tests = tidy(SUITE, "student")["student/tests/test_shop.py"].partition("def test_empty")[0]
    write_tree(tmp_path, {"student/test_shop.py": tests})
    [student] = faultlab.grade(subject, tmp_path / "student", hints="input").students
    assert [fault.earned for fault in student.faults] == [True, False, True, True]
    assert student.faults[1].hint == "F2. It lies in total() of shop/pricing/basket.py."
    assert (student.flags, student.notes) == ((), ())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tax", "scanner", "satellite", "optima"])
def test_files_from_cases_grade_as_they_score_and_get_no_flag(cli, name):
    built = cli("cases", name, "--cases", 20, "--pytest", "test_a.py", "--json").json
    [student] = cli("grade", name, "test_a.py", "--withhold", "--json").json["students"]
    subject = faultlab.load(name)
    exposed = [f.id for f in subject.faults if any(subject.fails(c, [f]) for c in built["cases"])]
    assert [fault["id"] for fault in student["faults"] if fault["status"] == "caught"] == exposed
    assert (student["score"], json.dumps(student["flags"])) == (len(exposed), "[]")
