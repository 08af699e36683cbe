"""The commands on a package: without cases, and with them."""

import json
import subprocess
import sys

import pytest
from packages import BASKET, DISCOUNT, EMPTY, GENERATOR, add_fault, shop, tidy
from sweeps import sweep

import faultlab
from faultlab.files import write_tree

DRIVER = GENERATOR.replace('"pricing.basket.total"', '"cents"') + (
    "\n    def cents(items):\n        import shop\n\n        return shop.total(items).cents\n"
)


@pytest.fixture
def plain(tmp_path):
    return shop(tmp_path / "corpus").corpus


@pytest.fixture
def driven(tmp_path):
    return shop(tmp_path / "corpus", generator=DRIVER).corpus


def test_list_needs_no_import(cli, plain):
    write_tree(plain, {"subjects/shop/errors.py": "import not_installed\n"})
    [entry] = cli("list", "--corpus", plain, "--json").json["subjects"]
    # The decisions are the three `if`s.
    assert (entry["summary"], entry["faults"], entry["mccabe"]) == ("Prices of baskets.", 4, 4)
    out = cli("list", "shop", "--corpus", plain).out
    assert "pricing/discount.py" in out
    assert "these change the same lines: 1 and 4" in out


@pytest.mark.parametrize(
    "command",
    [["run"], ["graph"], ["cases", "--out", "c.jsonl"], ["compare"], ["replay", "--case", "1"]],
)
def test_commands_that_need_cases_say_what_to_add(cli, plain, command):
    finished = cli(command[0], "shop", *command[1:], "--corpus", plain)
    assert finished.refused("generators/shop.py", "ENTRY", "usage(rng, count)")


def test_rates_are_those_of_the_profile(driven):
    cases = faultlab.cases("shop", cases=40, corpus=driven).cases
    cents = [100 * case["items"].count("tea") + 250 * case["items"].count("cake") for case in cases]
    teas = sum("tea" in case["items"] for case in cases)
    expected = [cents.count(500), cents.count(0), teas, sum(100 <= each < 500 for each in cents)]
    found = faultlab.catalogue("shop", cases=40, corpus=driven).faults
    assert [fault.failures for fault in found] == expected
    assert all(expected)


@pytest.mark.parametrize(
    "command",
    [
        ["run", "shop", "--replicates", "1", "--cases", "20"],
        ["graph", "shop", "--cases", "5"],
        pytest.param(
            [
                "demonstrate",
                "--subject=shop",
                "--replicates=1",
                "--acceptable=.1",
                "--unacceptable=.5",
            ],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_experiments_state_their_compatible_subset(cli, driven, command):
    command = [*command, "--corpus", driven]
    result = cli(*command, "--json").json
    assert result["settings"]["faults"] == ["shop/1", "shop/2", "shop/3"]
    assert result["left_out"] == ["shop/4"]
    assert "Left out: shop/1." in cli(*command, "--faults", "all,4").out
    assert cli(*command, "--faults", "1,4").refused("shop/1 and shop/4 conflict")


def test_a_comparison_times_conflicting_faults_alone(cli, driven):
    methods = ("--method", "usage", "--method", "guided")
    sizes = ("--cases", 30, "--replicates", 2)
    result = cli("compare", "shop", *methods, *sizes, "--corpus", driven, "--json").json
    assert result["settings"]["faults"] == [f"shop/{number}" for number in (1, 2, 3, 4)]


def test_branches_are_counted_over_all_modules(driven, tmp_path):
    write_tree(tmp_path, {"tea.jsonl": '{"items": ["tea"]}\n'})
    coverage = faultlab.cases("shop", method=tmp_path / "tea.jsonl", corpus=driven).coverage
    assert (coverage.branches, coverage.taken) == (6, 3)
    assert [(each.file, each.code) for each in coverage.missed] == [
        (BASKET, "if item not in table:"),
        (BASKET, "if not items:"),
        (DISCOUNT, "if cents >= 500:"),
    ]


def run_tests(folder, *arguments):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:faultlab", *arguments]
    environment = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "SYSTEMROOT": "C:\\Windows"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_a_written_test_set_tells_the_variants_apart(cli, driven, tmp_path):
    cases = [{"items": ["cake", "cake"]}, {"items": []}]
    write_tree(tmp_path, {"two.jsonl": "\n".join(map(json.dumps, cases)), "out/pytest.ini": ""})
    arguments = ("--method", "two.jsonl", "--pytest", "out/test_two.py", "--corpus", driven)
    assert cli("cases", "shop", *arguments).code == 0
    subject, names = faultlab.load("shop", corpus=driven), {}
    order = faultlab.cases(subject, method="two.jsonl").cases
    for faults, failing in [("", []), ("1", cases[:1]), ("2", cases[1:])]:
        with subject.importing(faults):
            names["__file__"] = str(tmp_path / "out/test_two.py")
            exec((tmp_path / "out/test_two.py").read_text(), names)
            assert [order[n - 1] for n in (1, 2) if fails(names[f"test_case_{n}"])] == failing


def fails(test):
    try:
        test()
    except AssertionError:
        return True
    return False


@pytest.mark.parametrize("suffix", sweep([".py", ".pyc"], sample=[".pyc"]))
def test_a_handout_runs_by_itself_and_holds_no_witness(cli, plain, tmp_path, suffix):
    options = ["--black-box"] * (suffix == ".pyc")
    inside = {"subjects/shop/tests/test_secret.py": "", "subjects/shop.md": "# shop"}
    write_tree(plain, inside)
    files = cli("handout", "shop", "out", *options, "--corpus", plain, "--json").json["files"]
    assert {"LICENSE", "shop/prices.txt", f"shop/pricing/discount{suffix}"} <= set(files)
    assert [file for file in files if "test_" in file] == ["test_shop.py"]
    own = "import shop\ndef test_tea(): assert shop.total(['tea']).cents == 100"
    write_tree(tmp_path, {"out/test_own.py": own})
    assert "2 passed" in run_tests(tmp_path / "out").stdout


def test_a_package_is_no_program_to_debug(cli, plain):
    assert cli("handout", "shop", "out", "--debug", "--corpus", plain).refused("drop --debug")


@pytest.mark.parametrize(
    ("path", "content", "message"),
    [
        ("time.py", "def main(x):\n    return x\n", "time.py:1: does not import in a new"),
        ("my-lib.py", "def main(x):\n    return x\n", "`import my-lib` is not Python"),
        ("wide.py", "def main(x):\n    return x\n".encode("utf-16"), "save it as UTF-8"),
        ("cafe.py", "def main(x):\n    return 'é'\n".encode("cp1252"), "save it as UTF-8"),
        ("lib/__init__.py", "\nfrom .gone import x\n", "__init__.py:2: does not import in a new"),
        ("lib/__init__.py", "import not_installed\n", "'not_installed'; install it"),
        ("lib/__init__.py", "import os\nos._exit(3)\n", "ends the process, with exit code 3"),
        ("loop.py", "from loop import main\ndef f(x): pass\ndef g(): pass", "loop.py:1: does not"),
    ],
)
def test_check_fails_a_subject_that_users_cannot_import(cli, tmp_path, path, content, message):
    write_tree(tmp_path, {f"corpus/subjects/{path}": content})
    finished = cli("check", "--corpus", "corpus")
    assert finished.code == 1
    assert message in finished.out


def test_check_holds_a_package_to_its_oracle_and_witnesses(cli, driven):
    oracle = """
        from shop import EmptyBasket

        def cents(items):
            if not items:
                raise EmptyBasket
            full = 100 * items.count("tea") + 250 * items.count("cake")
            return full * 9 // 10 if full >= 500 else full
        """
    write_tree(driven, tidy({"shop.py": oracle}, "oracles"))
    [found] = cli("check", "--cases", 20, "--corpus", driven, "--json").json["subjects"]
    assert (found["oracle"], found["cases"], found["problems"]) == (True, 20, [])
    write_tree(driven, tidy({"shop.py": oracle.replace("EmptyBasket", "UnknownItem")}, "oracles"))
    assert "but its oracle gives rejection" in cli("check", "--cases", 20, "--corpus", driven).out


def test_show_runs_a_witness_of_tests(cli, plain):
    result = cli("show", "shop/2", "--corpus", plain, "--json").json
    assert (result["witness"], result["contrast"]) == ([EMPTY], None)
    faulty = "fails: UnknownItem: no items"
    assert result["tests"] == [
        {"test": EMPTY, "correct": "passes", "faulty": faulty, "holds": True}
    ]


@pytest.mark.slow
def test_check_runs_witnesses_of_tests_in_a_copy_of_the_suite(cli, plain):
    write_tree(plain, {"suites/shop/conftest.py": "open('litter', 'w').close()"})
    for number in (1, 4):
        (plain / f"faults/shop/0{number}-change.patch").unlink()
    subject = faultlab.load("shop", corpus=plain)
    add_fault(subject, 5, {DISCOUNT: (">= 500", "> 500")}, [EMPTY, "tests/test_shop.py::test_gone"])
    add_fault(subject, 6, {BASKET: ("SOLD = []", "SOLD = [][0]")}, [EMPTY])
    finished = cli("check", "--corpus", plain)
    assert (finished.code, (plain / "suites/shop/litter").exists()) == (1, False)
    assert "Check failed: 2 problems" in finished.out
    assert f"05-change.patch:3: the witness does not fail: with the fault, {EMPTY}" in finished.out
    assert "(1 more of its tests" in finished.out
    assert "06-change.patch:3: the variant does not import: IndexError" in finished.out
