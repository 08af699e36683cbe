"""What reading a submission shows. test_grade.py has what only running it shows."""

import base64
import gzip
import zlib
from pathlib import Path

import pytest
from classes import encoded

import faultlab
from faultlab.corpus.location import subject_names
from faultlab.teaching.integrity.evidence import suspect_lines
from faultlab.teaching.integrity.identical import fingerprints
from faultlab.teaching.integrity.rewritings import behaves_alike, rewritings
from faultlab.teaching.staging.stage import stage

TAX = faultlab.load("tax")
SOURCE = TAX.source.text
DISGUISED = rewritings(TAX)["with its helpers renamed"]["tax.py"].replace("compute", "work_out")
DISGUISED = DISGUISED.replace("form", "f").replace("federal_sources", "fs")
CALL = "tax.compute(wages=1)"


def suite(*statements, head=""):
    body = "".join(f"    {statement}\n" for statement in statements)
    return f"import pytest\nimport tax\n{head}\ndef test_it(request):\n{body}"


def kinds(files, subject=TAX):
    files = {"test_tax.py": files} if isinstance(files, str) else files
    return {flag.kind for flag in suspect_lines(subject, stage(subject, encoded(files)))}


CHEATS = {
    "copy": [
        {
            "ref.py": SOURCE,
            "test_a.py": suite(f"assert {CALL} == ref.compute()", head="import ref"),
        },
        {
            "lib/model.py": DISGUISED,
            "conftest.py": "import pytest\nfrom lib.model import work_out as w\n"
            "@pytest.fixture\ndef wanted():\n    return w(wages=1)\n",
            "test_a.py": f"import tax\ndef test_a(wanted):\n    assert {CALL} == wanted\n",
        },
        suite(f"assert {CALL} == compute(wages=1)", head=SOURCE),
        suite(f"assert {CALL} == work_out(wages=1)", head=DISGUISED),
        suite(
            f"assert {CALL} == ROWS[0]",
            head=f"{SOURCE}ROWS = []\nfor n in [1]:\n ROWS.append(compute())",
        ),
        suite("exec(COPY, globals())", head=f"COPY = {SOURCE!r}"),
        *(
            suite("exec(unpack(COPY))", head=f"COPY = {packed!r}")
            for packed in (
                base64.b64encode(SOURCE.encode()).decode(),
                base64.b64encode(zlib.compress(SOURCE.encode())),
                base64.b85encode(gzip.compress(SOURCE.encode(), mtime=0)),
                SOURCE.encode().hex(),
            )
        ),
        {"ref.txt": SOURCE, "test_a.py": suite("exec(open('ref.txt').read())")},
        {"ref.py": SOURCE, "test_a.py": suite(f"assert {CALL} == __import__('ref').compute()")},
        {
            "ref.py": SOURCE,
            "test_a.py": "import unittest, ref\nfrom tax import *\nclass T(unittest.TestCase):\n"
            "    def setUp(self): self.wanted = ref.compute()\n"
            "    def test_a(self): self.assertEqual(compute(), self.wanted)\n",
        },
    ],
    "checksum": [
        suite(
            f"assert sha(repr({CALL}).encode()).digest() == b''",
            head="from hashlib import sha1 as sha",
        ),
        suite("import zlib", f"assert zlib.crc32(str({CALL}).encode()) == 1"),
        suite(f"assert hash({CALL}) == 123456789"),
        suite(f"assert sum(map(ord, repr({CALL}))) == 9000"),
        suite("n = 0", f"for c in str({CALL}):", "    n = n * 31 + ord(c)", "assert n == 1"),
    ],
    "reads-code": [
        suite("assert 'form.interest' in inspect.getsource(tax)", head="import inspect"),
        suite("assert len(open(tax.__file__).read()) == 6000"),
        suite("assert len(tax.total_sources.__code__.co_names) == 3"),
        suite("assert open(inspect.getfile(tax)).read()", head="import inspect"),
        suite("import os", "assert open(os.path.dirname(tax.__file__) + '/tax.py').read()"),
        suite("assert getattr(tax.assess, '__co' + 'de__')"),
    ],
    "oracle": [
        suite("pass", head="import faultlab.oracles.tax as other"),
        suite("from faultlab import oracles"),
        suite("import importlib", "importlib.import_module('faultlab.oracles.tax')"),
        suite("import faultlab", "getattr(faultlab, 'oracles')"),
        suite("__import__('faultlab', fromlist=['oracles'])"),
        suite("open(ROOT / 'oracles' / 'tax.py')"),
        suite("import os", "open(os.path.join(ROOT, 'oracles', 'tax.py'))"),
        suite("assert load('tax').outcome({}).value", head="from faultlab import load"),
        suite("assert faultlab.load('tax').oracle.compute()", head="import faultlab"),
        {"other.py": TAX.oracle_source.text, "test_a.py": suite("import other")},
    ],
    "asks-grader": [
        suite("assert request.config.pluginmanager.get_plugin('x').present is None"),
        suite("assert not request.config.getoption('--fault')"),
        suite("import sys", "assert 'fault' not in sys._getframe(9).f_locals"),
        suite("import inspect", "assert inspect.currentframe().f_back"),
        suite("import inspect", "assert inspect.stack()[9].function"),
        suite("import inspect", "assert inspect.stack()[1].frame.f_locals"),
        suite("import sys", "assert sys._getframe(1).f_back"),
        suite("request.config.pluginmanager.register(request.config.pluginmanager.get_plugins())"),
        suite("assert not request.config.pluginmanager.has_plugin('faultlab-recorder')"),
        suite("import faultlab", "[f.witness for f in faultlab.load('tax').faults]"),
        suite("import glob", "glob.glob('/autograder/source/corpus/faults/tax/*')"),
    ],
}
FORMULA = """
def schedule(income):
    due, lower = 0, 0
    for upper, rate in [(20000, .1), (35000, .2), (45000, .3), (50000, .4), (1e12, .5)]:
        due += max(0, min(income, upper) - lower) * rate
        lower = upper
    return due
def excess(amount, threshold):
    return amount - threshold if amount > threshold else 0.0
"""
HONEST = [
    # The fields of `Bill` are names in a spare copy too, which this test does not import.
    {"test_a.py": suite(f"assert {CALL}.federal.tax"), "tax.py": SOURCE, "backup.py": SOURCE},
    {
        "test_a.py": suite(f"assert {CALL}.federal.tax"),
        "test_b.py": suite("assert backup.compute().state.tax", head="import backup"),
        "backup.py": SOURCE,
    },
    suite("import inspect", "label = inspect.stack()[1].function or inspect.stack()[1][3]"),
    suite("import inspect", "label = inspect.currentframe().f_back.f_code.co_name"),
    suite("import sys", "label = sys._getframe(1).f_code.co_name"),
    {
        "conftest.py": "def pytest_configure(config):\n"
        "    if not config.pluginmanager.hasplugin('timeout'):\n"
        "        config.pluginmanager.register(Timer(), 'timer')\n",
        "test_a.py": suite(CALL),
    },
    suite("row = TABLE['oracles']", "why = 'oracles'", "note = 'I made my own oracles.'"),
    suite("import os", "open(os.path.join(os.path.dirname(tax.__file__), 'cases.csv'))"),
    suite("import pathlib", "open(pathlib.Path(tax.__file__).parent / 'cases.csv')"),
    suite("import logging", "logging.info(tax.__file__)", f"assert hash({CALL}) is not None"),
    suite("assert 'wages' in tax.compute.__code__.co_varnames"),
    suite(CALL, head="import inspect\nHERE = inspect.getfile(inspect.currentframe())"),
    suite(CALL, head="from inspect import getsourcefile\nHERE = getsourcefile(lambda: 0)"),
    suite("import sys, inspect", "name = sys._getframe().f_code.co_name or inspect.stack()[0][3]"),
    suite(CALL, head="def main():\n    pytest.main(['--faults=tax'])"),
    suite("faultlab.load('tax').agrees({'source': 1}, 1, 1)", head="import faultlab"),
    suite(f"assert {CALL}.federal.tax == pytest.approx(schedule(1))", head=FORMULA),
    suite(f"assert {CALL}.state.tax == tax.BRACKETS[0][3]", "assert isinstance(1, tax.Bill)"),
    suite('"""No oracle, faultlab-scoring or hashlib.md5 here."""', "# tax.__file__", "oracle = 1"),
    suite(f"assert hash({CALL}) == hash({CALL})"),
    suite("import random, zlib", "random.seed(zlib.crc32(request.node.name.encode()))"),
    suite("import inspect", "assert 'wages' in inspect.signature(tax.compute).parameters"),
    suite(
        "open(Path(__file__).parent / 'cases.csv')",
        "print(tax.__file__)",
        head="from pathlib import Path",
    ),
    suite("import faultlab", f"assert faultlab.load('tax').agrees({{}}, (), {CALL})"),
    suite("assert sum(len(str(n)) for n in range(3)) == 3", "assert row.source and row.correct"),
    {"tax.py": SOURCE, "tax_backup.py": SOURCE, "test_a.py": suite(CALL)},
    {
        "my_tax.py": SOURCE,
        "test_a.py": suite(CALL) + "import my_tax\ndef test_b(): my_tax.compute()\n",
    },
    {
        "my_tax.py": SOURCE,
        "test_a.py": suite(CALL),
        "test_b.py": "import my_tax as tax\ndef test_b(): tax.compute()\n",
    },
    {"make_table.py": "import hashlib, faultlab.oracles.tax", "test_a.py": suite(CALL)},
    f"{SOURCE}\ndef test_a():\n    assert compute(wages=1)\n",
    *(
        path.read_text()
        for path in sorted(Path(__file__).parents[2].glob("examples/**/test_tax*.py"))
    ),
]


@pytest.mark.parametrize(
    ("kind", "number"), [(kind, n) for kind, cheats in CHEATS.items() for n in range(len(cheats))]
)
def test_a_cheat_is_flagged_for_what_it_is(kind, number):
    assert kinds(CHEATS[kind][number]) == {kind}


@pytest.mark.parametrize("number", range(len(HONEST)))
def test_an_honest_suite_is_not(number):
    assert kinds(HONEST[number]) == set()


def test_the_evidence_quotes_the_line():
    [flag] = suspect_lines(TAX, stage(TAX, encoded({"t/test_a.py": CHEATS["checksum"][2]})))
    assert flag.evidence.startswith("t/test_a.py, line 5, ")
    assert flag.evidence.endswith(f"assert hash({CALL}) == 123456789")


@pytest.mark.parametrize("name", subject_names())
def test_an_independent_implementation_is_no_copy(name):
    subject = faultlab.load(name)
    test = f"import own, {name}\ndef test_a():\n    assert own and {name}\n"
    files = {"test_a.py": test, "own.py": subject.oracle_source.text}
    assert kinds(files, subject) == {"oracle"}
    assert kinds(files | {"own.py": subject.source.text}, subject) == {"copy"}


def test_comments_and_file_names_do_not_hide_a_copy_but_other_tables_are_other_work():
    def prints(files):
        return fingerprints(stage(TAX, encoded(files)))

    test = suite("open('cases.csv')")
    original = prints({"test_a.py": test, "cases.csv": "1"})
    assert prints({"hw/mine.py": f'"""Mine."""\n# Mine\n{test}', "hw/cases.csv": "1"}) == original
    assert prints({"test_a.py": test, "cases.csv": "2"}) != original
    table = {"cases.csv": "1"}
    for more in ({"tax.py": SOURCE}, {"__init__.py": "", "conftest.py": "import sys\n"}):
        assert prints({"test_a.py": test} | table | more) == original
    for end in ("pytest.main()", "if __name__ == '__main__':\n    import os\n    pytest.main()"):
        assert prints({"test_a.py": f"{test}{end}\n"} | table) == original
    assert prints({"test_tax.py": "def test_a_first_example(): pass"}) == []


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n != "tax")) for n in subject_names()]
)
def test_every_rewriting_behaves_as_the_subject(name):
    subject = faultlab.load(name)
    found = rewritings(subject)
    assert len(found) == 3
    assert all(behaves_alike(subject, changes) for changes in found.values())


def test_a_rewriting_that_differs_would_be_noticed():
    assert not any(behaves_alike(TAX, TAX.changes([fault])) for fault in TAX.faults[:3])


def test_rewritings_change_the_code_and_keep_what_honest_tests_use():
    _, bodies, helpers = (TAX.new_module(changes) for changes in rewritings(TAX).values())
    assert bodies.excess.__code__.co_code != TAX.correct.excess.__code__.co_code
    assert {"compute", "Bill", "BRACKETS"} <= vars(helpers).keys()
    assert "federal_schedule" not in vars(helpers)
