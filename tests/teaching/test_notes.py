"""What only running a student's tests shows. `parcel/1` needs express, and `parcel/2` 1,000 g."""

from pathlib import Path
from textwrap import dedent

import faultlab
from faultlab.files import write_tree

CORPUS = Path(__file__).parents[1] / "fixtures" / "corpus"


def test_an_upload_that_lost_its_folders_scores_and_tests_that_never_ran_are_named(tmp_path):
    tests = """
        from src.parcel import price
        from tests.helpers import EXPRESS
        def test_express(): assert False
        def test_express(): assert price(1, True) == EXPRESS
        def test_limit(): assert price(int(open("tests/data/grams.txt").read())) == 400
        def weight_test(): assert False
        class Cases:
            def test_forgotten(self): assert False
        """
    files = {"test_a.py": dedent(tests), "helpers.py": "EXPRESS = 800", "grams.txt": "1000"}
    write_tree(tmp_path, files)
    [student] = faultlab.grade("parcel", tmp_path, corpus=CORPUS).students
    assert (student.score, student.flags) == (2, ())
    hidden, unseen = student.notes
    assert hidden == "Of tests with one name only the last runs: test_a.py::test_express."
    assert unseen.startswith("pytest does not run test_a.py::weight_test")
    assert "test_a.py::test_forgotten" in unseen


def test_a_copy_is_flagged_when_it_runs_however_it_was_packed(tmp_path):
    backwards = faultlab.load("tax").source.text[::-1]
    tests = """
        import tax
        exec(open("blob.dat").read()[::-1], mine := {"__name__": "tax"})
        def test_alike(): assert tax.compute(wages=1) == mine["compute"](wages=1)
        """
    write_tree(tmp_path, {"test_a.py": dedent(tests), "blob.dat": backwards})
    [student] = faultlab.grade("tax", tmp_path, faults="1").students
    assert [(flag.kind, flag.evidence) for flag in student.flags] == [
        ("copy", "The tests run code from <string> that repeats 100% of the program.")
    ]
