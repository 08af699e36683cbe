"""Whole harvests of small repositories, whose every commit has a known result."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest
from repositories import ADDRESS, AUTHOR, History, git

import faultlab
from faultlab.curation.harvest.page import harvest_document
from faultlab.render.document import Code
from faultlab.render.html import to_html

PRICES = '''
    """Prices."""


    def total(prices):
        return sum(prices[1:])


    def label(name):
        return name


    def mean(prices):
        return sum(prices) / len(prices)


    def rounded(price):
        return int(price)


    def cheapest(prices):
        return max(prices)


    def steps(n):
        while n != 0:
            n -= 2
        return n
'''
TESTS = """
    from shop import prices


    def test_label():
        assert prices.label("a") == "a"
"""
SOURCE, MOVED, SUITE = "src/shop/prices.py", "src/shop/money/prices.py", "tests/test_prices.py"


def shop():
    history = History()

    def commit(message, change=None, test=None, source=SOURCE, **more):
        changes = {source: change} if change else {}
        if test:
            name, claim = test.split(": ")
            changes[SUITE] = history.plus(SUITE, f"def test_{name}():\n    assert {claim}\n")
        history.commit(message, changes | more)

    history.commit(
        "Start",
        {"src/shop/__init__.py": "", SOURCE: PRICES, SUITE: TESTS, "LICENSE": "Free to all."},
    )
    tangled = (
        history.files[SOURCE].replace(b"[1:]", b"").replace(b"return name", b"return str(name)")
    )
    commit(f"Fix the <b>total</b>, thanks {AUTHOR}", tangled, "total: prices.total([1, 2]) == 3")
    guard = (
        "    return sum(prices) /",
        "    if not prices:\n        return 0\n    return sum(prices) /",
    )
    commit("The mean of nothing is 0", guard, "mean: prices.mean([]) == 0")
    commit("Fix a typo", ("Prices.", "What things cost."))
    commit("Fix rounding", ("int(price)", "round(price)"))
    commit(
        "Fix cheapest", ("max(prices)", "sorted(prices)[0]"), "low: prices.cheapest([2, 1]) == 1"
    )
    commit("Use min", ("sorted(prices)[0]", "min(prices)"))
    doubled = history.plus(SOURCE, "def doubled(price):\n    return 2 * price\n")
    commit("Fix the lack of doubling", doubled, "doubled: prices.doubled(2) == 4")
    commit("Fix odd steps", ("n != 0", "n > 0"), "steps: prices.steps(3) == -1")
    commit("Try without the first", ("return sum(prices)\n", "return sum(prices[1:])\n"))
    commit("Fix the total again", ("sum(prices[1:])", "sum(prices)"))
    history.commit(
        "Gather the modules",
        {
            MOVED: history.files[SOURCE],
            SOURCE: None,
            "src/shop/money/__init__.py": "",
            "src/shop/__init__.py": "from .money import prices\n",
            "tests/test_needy.py": "import absent_library\n",
            "tests/test_wrong.py": "def test_wrong():\n    assert 1 == 2\n",
        },
    )
    return history


def state(folder):
    return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in folder.rglob("*")}


def plain_pytest(suite, subjects, *arguments):
    """The ids that fail in a pytest process that knows nothing of faultlab."""
    environment = {"PYTHONPATH": str(subjects), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    done = subprocess.run(command, cwd=suite, env=os.environ | environment, capture_output=True)
    assert done.returncode in (0, 1), done.stdout.decode()
    lines = done.stdout.decode().splitlines()
    return [line.split()[1] for line in lines if line.startswith(("FAILED", "ERROR"))]


@pytest.fixture(scope="module")
def harvested(tmp_path_factory):
    history, folder = shop(), tmp_path_factory.mktemp("shop")
    repository = history.write(folder / "repository")
    (repository / MOVED).write_text("broken(")
    before, notices = state(repository), []
    found = faultlab.harvest(repository, folder / "corpus", jobs=1, notify=notices.append)
    assert state(repository) == before
    return history, folder, found, notices


def test_each_commit_gets_its_result(harvested):
    history, _, found, _ = harvested
    results = {fault.commit: fault.witness for fault in found.faults}
    results |= {hole.commit: "hole" for hole in found.holes}
    results |= {each.commit: each.kind for each in found.skipped}
    assert len(results) == len([*found.faults, *found.holes, *found.skipped]) == found.commits
    assert [results[history.hashes[subject]] for subject in history.subjects] == [
        "feature",
        [f"{SUITE}::test_total"],
        [f"{SUITE}::test_mean"],
        "comments",
        "hole",
        "conflict",
        "no evidence",
        "feature",
        [f"{SUITE}::test_steps"],
        "no evidence",
        "duplicate",
        "feature",
    ]
    assert [fault.id for fault in found.faults] == ["shop/2", "shop/3", "shop/9"]


def test_a_patch_has_only_the_hunk_that_fails_and_names_no_one(harvested):
    history, folder, found, _ = harvested
    patch = (folder / "corpus" / found.faults[0].file).read_text()
    changed = [line for line in patch.splitlines() if line[:2] in ("- ", "+ ")]
    assert changed == ["-    return sum(prices)", "+    return sum(prices[1:])"]
    assert f"commit {found.faults[0].commit}, 2020-01-02: Fix the <b>total</b>\n" in patch
    assert history.hashes["Fix the total again"] in patch
    assert "Origin: harvested" in patch
    everything = b"".join(f.read_bytes() for f in (folder / "corpus").rglob("*") if f.is_file())
    assert b"Free to all." in everything
    assert AUTHOR.encode() not in everything
    assert ADDRESS.encode() not in everything


def test_the_user_hears_what_runs_and_what_is_left_out(harvested):
    _, _, found, [notice] = harvested
    assert "runs the repository's code" in notice
    assert f"uncommitted changes in {MOVED}" in notice
    assert [each.test for each in found.left_out] == [
        "tests/test_needy.py",
        "tests/test_wrong.py::test_wrong",
    ]
    assert found.missing == ["absent_library"]
    page = to_html(harvest_document(found))
    assert "&lt;b&gt;total" in page
    assert "<b>total" not in page


def test_the_suggested_pytest_command_runs(harvested):
    _, folder, found, _ = harvested
    steps = [block.text for block in harvest_document(found).blocks if isinstance(block, Code)]
    command = shlex.split(steps[0].splitlines()[1], posix=os.name == "posix")
    done = subprocess.run([sys.executable, "-m", *command, "--co"], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr


def test_git_applies_a_patch_and_plain_pytest_fails_just_its_witness(harvested, tmp_path):
    _, folder, found, _ = harvested
    corpus = shutil.copytree(folder / "corpus", tmp_path / "corpus")
    git(corpus, "apply", found.faults[0].file)
    assert plain_pytest(corpus / "suites/shop", corpus / "subjects") == found.faults[0].witness


@pytest.mark.slow
def test_the_corpus_passes_check(harvested, cli):
    done = cli("check", "--corpus", harvested[1] / "corpus", "--jobs", 1)
    assert done.code == 0, done.out + done.err


def test_edits_to_harvested_files_are_not_lost(harvested, cli, tmp_path):
    _, folder, found, _ = harvested
    corpus = shutil.copytree(folder / "corpus", tmp_path / "corpus")
    (corpus / found.faults[0].file).write_text("Mine")
    done = cli("harvest", folder / "repository", "--into", corpus)
    assert done.refused("02-fix-the", "--overwrite")
    assert (corpus / found.faults[0].file).read_text() == "Mine"


def halves(source="halves.py", tests="tests.py", importing="from halves import *"):
    """One module in Latin-1 with Windows line endings, and two fixes."""
    history = History()
    code = (
        "# coding: latin-1\ndef half(n):\n    return n // 2  # é\n\ndef twice(n):\n    return n * n"
    )
    suite = f"{importing}\ndef test_half(): assert half(1) == .5\n"
    suite += "def test_twice(): assert twice(1) == 2"
    history.commit("Start", {source: code.replace("\n", "\r\n").encode("latin-1"), tests: suite})
    history.commit("Fix half", {source: ("//", "/")})
    history.commit("Fix twice", {source: ("n * n", "n + n")})
    return history


@pytest.mark.slow
def test_ids_last_through_an_interruption_and_new_commits(cli, tmp_path):
    history, tried = halves(), []
    repository = history.write(tmp_path / "repository")

    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        faultlab.harvest(repository, "corpus", jobs=1, progress=interrupt)
    first = faultlab.harvest(repository, "corpus", jobs=1, progress=lambda n, _: tried.append(n))
    assert tried == [1, 2]
    assert [fault.id for fault in first.faults] == ["halves/2", "halves/3"]

    history.commit("Multiply", {"halves.py": ("n / 2", "0.5 * n")})
    history.write(repository)
    (tmp_path / "corpus/faults/halves/notes.txt").write_text("Mine")
    second = cli("harvest", repository, "--into", "corpus", "--jobs", 1, "--json").json
    assert ([fault["id"] for fault in second["faults"]], second["gone"]) == (
        ["halves/3"],
        ["halves/2"],
    )
    names = sorted(file.name for file in (tmp_path / "corpus/faults/halves").iterdir())
    assert names == ["03-fix-twice.patch", "notes.txt"]
    git("corpus", "apply", second["faults"][0]["file"])
    expected = history.files["halves.py"].replace(b"n + n", b"n * n")
    assert (tmp_path / "corpus/subjects/halves.py").read_bytes().rstrip() == expected


@pytest.mark.slow
def test_tests_inside_the_package_and_doctests_keep_their_ids(cli, tmp_path):
    history = halves("kit/sums.py", "kit/tests/test_sums.py", "from ..sums import *")
    history.commit(
        "Finish",
        {
            "kit/__init__.py": "from ._version import version\n",
            "kit/tests/__init__.py": "",
            "kit/more.py": '"""\n>>> twice(3)\n6\n"""\nfrom .sums import twice\n',
            "pytest.ini": "[pytest]\naddopts = --doctest-modules\n",
            "pyproject.toml": '[tool.setuptools_scm]\nwrite_to = "kit/_version.py"\n',
        },
    )
    found = faultlab.harvest(history.write(tmp_path / "repository"), "corpus", jobs=1)
    assert [fault.witness for fault in found.faults] == [
        ["kit/tests/test_sums.py::test_half"],
        ["kit/more.py::kit.more", "kit/tests/test_sums.py::test_twice"],
    ]
    git("corpus", "apply", found.faults[1].file)
    failing = plain_pytest("corpus/suites/kit", tmp_path / "corpus/subjects")
    assert failing == found.faults[1].witness


@pytest.mark.slow
def test_a_hang_and_a_broken_import_cost_only_their_candidates(cli, tmp_path):
    history = halves()
    more = "\r\nimport time\r\nLIMIT = int('x')\r\ndef wait():\r\n    time.sleep(600)\r\n"
    history.commit("More", {"halves.py": history.files["halves.py"] + more.encode()})
    history.commit("Fix the import", {"halves.py": ("'x'", "'1'")})
    test = history.plus("tests.py", "def test_wait(): wait()")
    history.commit("Fix the wait", {"halves.py": ("600", "0"), "tests.py": test})
    found = faultlab.harvest(history.write(tmp_path / "repository"), "corpus", jobs=1)
    assert [fault.id for fault in found.faults] == ["halves/2", "halves/3", "halves/6"]
    assert found.skipped[-1].kind == "import"


@pytest.mark.slow
def test_a_missing_dependency_is_named(cli, tmp_path):
    history = halves()
    history.commit("Depend", {"halves.py": ("def half", "import absent_library\r\ndef half")})
    done = cli("harvest", history.write(tmp_path / "repository"), "--into", "corpus")
    assert done.refused("need absent_library", "install")
    assert not (tmp_path / "corpus").exists()


def test_what_cannot_be_harvested_gets_one_message(cli, tmp_path, parcel, monkeypatch):
    repository = halves().write(tmp_path / "repository")
    git(tmp_path, "clone", "--depth=1", repository.as_uri(), "shallow")
    git(tmp_path, "init", "empty")
    (parcel / "subjects/halves.py").write_text("")

    def harvest(source, *options):
        return cli("harvest", source, "--into", "new", *options)

    assert harvest("nowhere").refused("no folder nowhere", "git clone")
    assert harvest(parcel).refused("not a git repository")
    assert harvest("shallow").refused("shallow", "git fetch --unshallow")
    assert harvest("empty").refused("no commits")
    assert harvest(repository, "--revision=--all").refused("no revision '--all'")
    assert harvest(repository, "--into", repository / "corpus").refused("inside the repository")
    assert harvest(repository, "--into", parcel).refused("'halves' that was not harvested")
    monkeypatch.setenv("PATH", "")
    assert harvest(repository).refused("needs git")
    assert not (tmp_path / "new").exists()


@pytest.mark.slow
def test_options_choose_an_earlier_revision_and_other_tests_than_pytest_would(cli, tmp_path):
    history = halves("code/halves.py", "checks/sums.py")
    settings = {"pytest.ini": "[pytest]\ntestpaths = checks/a\n", "checks/a/test_a.py": ""}
    history.commit("Configure", settings)
    history.commit("Remove everything", dict.fromkeys(history.files))
    options = ["--revision", "HEAD~1", "--package", "code/halves.py", "--json"]
    options += ["--tests", "checks/sums.py", "--tests", "checks/a"]
    found = cli("harvest", history.write(tmp_path / "repository"), "--into", "c", *options).json
    assert [fault["witness"] for fault in found["faults"]] == [
        ["checks/sums.py::test_half"],
        ["checks/sums.py::test_twice"],
    ]


def test_a_history_past_the_limit_is_refused_before_it_is_read(tmp_path, cli, monkeypatch):
    monkeypatch.setattr("faultlab.curation.harvest.repository.MAX_COMMITS", 11)
    done = cli("harvest", shop().write(tmp_path / "repo"), "--into", "corpus")
    assert done.refused("limit of 11 commits", "--revision")
    assert not (tmp_path / "corpus").exists()
