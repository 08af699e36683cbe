"""Wrappings come off. test_grade.py runs a sample of what is left."""

import pytest
from classes import encoded, notebook
from packages import shop

import faultlab
from faultlab.teaching.staging.stage import stage

TAX = faultlab.load("tax")
TEST = "def test_a():\n    assert 'é'\n"


def staged(files, subject=TAX):
    return stage(subject, encoded(files))


@pytest.mark.parametrize(
    ("name", "data", "clean"),
    [
        ("test_tax.py.txt", TEST, "test_tax.py"),
        ("Test_A.PY", TEST.encode("utf-16"), "Test_A.py"),
        ("test_tax (2).py", TEST.encode("cp1252"), "test_tax.py"),
        ("hw/answers.txt", TEST.replace("\n", "\r\n"), "hw/answers.py"),
        ("test_tax", TEST, "test_tax.py"),
        ("Untitled.ipynb", notebook(TEST), "Untitled.py"),
        ("tax.py", TEST, "test_tax_itself.py"),
    ],
)
def test_a_test_file_of_any_name_and_encoding(name, data, clean):
    found = staged({name: data, "pytest.ini": "", "notes.md": "def test_b(): is my plan"})
    assert list(found.tests) == [clean]
    assert found.texts[clean].strip() == TEST.strip()
    assert "pytest.ini" not in found.data


def test_a_declared_encoding_survives_the_copy(tmp_path):
    staged({"test_a.py": "# coding: cp1251\nNAME = 'ж'\n".encode("cp1251")}).write(tmp_path)
    exec((tmp_path / "test_a.py").read_bytes(), names := {})
    assert names["NAME"] == "ж"


def test_a_notebook_loses_what_needs_ipython_and_what_does_not_run():
    cells = [
        "!pip install ipytest\nimport ipytest\nipytest.autoconfig()\nimport google.colab",
        "%%writefile helpers.py\nLIMIT = 5",
        "%%bash\nexit 1",
        "n = (7\n% 4)",
        "tax.compute?\nif n:\n    %time n\nout = !ls",
        "1 / 0",
        "def test_broken(:",
        "%%ipytest -qq\ndef test_a():\n    assert False",
        "test_a()\nipytest.run()",
    ]
    found = staged({"hw.ipynb": notebook(*cells, failed=["1 / 0"]), "bad.ipynb": "{"})
    exec(found.texts["hw.py"], names := {})
    assert (names["n"], callable(names["test_a"])) == (3, True)
    assert found.texts["helpers.py"] == "LIMIT = 5\n"
    assert found.notes == [
        "bad.ipynb was left out: it is no readable notebook.",
        "Code cell 7 of hw.ipynb was left out: it has a syntax error.",
    ]


@pytest.mark.parametrize(
    "launch",
    [
        "pytest.main()",
        "unittest.main(\n    verbosity=2,\n)",
        "from unittest import main as go; go()",
        "sys.exit(pytest.main([__file__]))",
        "raise SystemExit(pytest.main())",
        "code = pytest.main()\nprint(code)\nsys.exit(code)",
        "def main():\n    pytest.main()\nmain()",
        "def main():\n    test_a()\nmain()",
        "try:\n    unittest.main()\nfinally:\n    pass",
        "import os; os.system('pytest')",
        "test_a()",
    ],
)
def test_what_starts_the_tests_is_taken_out_and_lines_stay(launch, monkeypatch):
    for runner in ("pytest.main", "unittest.main", "os.system"):
        monkeypatch.setattr(runner, lambda *_, **__: 1 / 0)
    text = f"import pytest, sys, unittest\ndef test_a(): 1 / 0\n{launch}\ndef test_b(): pass\n"
    exec(staged({"test_a.py": text}).texts["test_a.py"], names := {})
    assert names["test_b"].__code__.co_firstlineno == text.count("\n")


@pytest.mark.parametrize(
    ("opened", "home"),
    [
        ("'cases.csv'", "hw/tests"),
        ("'../data/more.csv'", "hw/tests"),
        ("os.path.join('data', 'more.csv')", "hw"),
        ("'hw/tests/cases.csv'", "."),
        ("name + '.csv'", "hw/tests"),
    ],
)
def test_a_file_is_run_from_where_its_paths_lead_to_its_data(opened, home):
    files = {"hw/tests/cases.csv": "", "hw/data/more.csv": ""}
    found = staged(files | {"hw/tests/test_a.py": f"open({opened})"})
    assert found.tests == {"hw/tests/test_a.py": home}


def test_a_copy_of_a_package_gives_way_but_the_tests_in_it_stay(tmp_path):
    subject = shop(tmp_path)
    files = {f"src/{path}": data for path, data in subject.files.items()}
    found = staged(files | {"src/shop/tests/test_a.py": TEST}, subject)
    assert set(found.texts) == {"src/shop.py", "src/shop_own/tests/test_a.py"}
    assert (list(found.tests), found.data) == (["src/shop_own/tests/test_a.py"], {})


@pytest.mark.parametrize("line", ["os.chdir('C:\\\\Users\\\\me')", "input('Press Enter')"])
def test_what_needs_the_students_own_machine_is_taken_out(line):
    text = staged({"test_a.py": f"import os\n{line}\nos.chdir('data')\n{TEST}"}).texts["test_a.py"]
    assert line not in text
    assert "os.chdir('data')" in text


@pytest.mark.parametrize(
    ("line", "mended"),
    [
        ("from . import tax", "import tax"),
        ("from ..src.tax import compute", "from src.tax import compute"),
        ("import not_installed_here", "pass"),
        ("import not_installed_here; not_installed_here.go()", None),
        ("from not_installed_here import *", None),
        ("import json", None),
    ],
)
def test_imports_that_worked_only_at_home(line, mended):
    text = staged({"test_a.py": f"{line}\n{TEST}"}).texts["test_a.py"]
    assert text == f"{mended or line}\n{TEST}"


def test_tests_named_like_a_library_do_not_hide_it():
    assert list(staged({"pytest.py": TEST, "unittest.py": TEST}).tests) == [
        "test_pytest.py",
        "test_unittest.py",
    ]


def test_a_notebook_that_runs_a_file_gets_its_names():
    found = staged({"hw.ipynb": notebook("%run ../src/tax.py", TEST)})
    assert "from tax import *" in found.texts["hw.py"]
