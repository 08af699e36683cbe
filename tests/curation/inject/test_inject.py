import subprocess
from itertools import islice

import packages
import pytest
from corpora import NAMES, USAGE, built_in, toy
from ruff import find_ruff_bin

import faultlab
from faultlab.curation.inject.bench import Bench
from faultlab.curation.inject.operators import mistakes_in
from faultlab.curation.inject.proof import Candidate, Proof, Refusal
from faultlab.curation.inject.settings import InjectSettings
from faultlab.curation.inject.shrink import shrunk
from faultlab.files import write_tree

FARE = '''
"""A taxi's fare."""


def main(x: int) -> int:
    if x < 1:
        raise ValueError("too short")
    return base(x) + extra(x)


def base(x: int) -> int:
    fare = 3
    for mile in range(x):
        if mile >= 12:
            fare += 1
        fare += 2
    return fare


def extra(x: int) -> int:
    if x % 5 == 4:
        return 7
    return min(x, 17)
'''


def texts(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def failing(subject, fault, cases):
    return frozenset(n for n, case in enumerate(cases) if subject.fails(case, [fault]))


def assert_sound(result, public):
    """All that `inject` promises, checked by other means than its own."""
    subject = faultlab.load(result.subject, corpus=result.corpus)
    assert faultlab.check(corpus=result.corpus, cases=10).ok
    assert [f.id for f in subject.faults] == [f.id for f in result.faults]
    assert {f.origin for f in subject.faults} == {"injected"}
    listed = faultlab.catalogue(subject, jobs=1)
    assert [(f.rate, f.category) for f in listed.faults] == [
        (f.rate, f.kind) for f in result.faults
    ]
    cases = [*islice(subject.cases(), 300), *(f.witness for f in (*subject.known, *public.known))]
    own = [failing(subject, fault, cases) for fault in subject.faults]
    assert len(set(own)) == len(own)
    assert set(own).isdisjoint(failing(public, fault, cases) for fault in public.known)
    variants = {f"v{f.number}.py": subject.variant_source([f]).text for f in subject.faults}
    folder = result.corpus.parent / "variants"
    write_tree(folder, variants | {"whole.py": subject.variant_source("all").text})
    for command in (["check", "--select", "B,C4,E,F,RET,RUF,SIM,UP,W"], ["format", "--check"]):
        options = ["--isolated", "--no-cache", "--line-length=100"]
        subprocess.run([find_ruff_bin(), *command, *options, folder], check=True)
    for fault in subject.faults:
        subprocess.run(["git", "apply", "--check", fault.file], cwd=result.corpus, check=True)


@pytest.fixture(autouse=True)
def small_samples(request, monkeypatch):
    if not request.node.get_closest_marker("slow"):
        for module in ("catalogue", "inject.bench"):
            monkeypatch.setattr(f"faultlab.curation.{module}.QUICK_CASES", 300)
            monkeypatch.setattr(f"faultlab.curation.{module}.QUICK_IMPORTED_CASES", 25)


@pytest.fixture
def fare(tmp_path):
    return toy(tmp_path / "own", FARE, ("mile >= 12", "mile > 12", {"x": 13}))


def test_new_faults_are_proven_distinct_and_clean(fare, tmp_path):
    result = faultlab.inject(fare, tmp_path / "new", count=4, seed=3, jobs=1)
    assert len(result.faults) == 4
    assert len({fault.place for fault in result.faults}) == 3
    assert_sound(result, fare)


@pytest.mark.slow
@pytest.mark.real_workers
@pytest.mark.parametrize("name", NAMES)
def test_ten_faults_for_every_built_in_subject(name, tmp_path):
    result = faultlab.inject(name, tmp_path / "new", seed=1)
    assert len(result.faults) == 10
    assert_sound(result, built_in(name))


@pytest.mark.slow
def test_a_drawn_seed_is_printed_and_repeats_the_corpus(fare, cli, tmp_path):
    command = ("inject", "toy", "--corpus", fare.corpus, "--count", 2, "--into")
    first, second = (cli(*command, name, "--json").json for name in "ab")
    assert first["seed"] != second["seed"]
    again = cli(*command, "c", "--seed", first["seed"], "--jobs", 1)
    assert f"Seed {first['seed']}" in again.out
    assert texts(tmp_path / "a") == texts(tmp_path / "c")


def test_rates_lie_in_the_band(fare, tmp_path):
    result = faultlab.inject(fare, tmp_path / "new", count=2, seed=1, rate="3%..0,12", jobs=1)
    subject = faultlab.load("toy", corpus=result.corpus)
    # The profile draws each of 20 values equally often.
    rates = [len(failing(subject, f, [{"x": x} for x in range(20)])) / 20 for f in subject.faults]
    assert len(rates) == 2
    assert set(rates) <= {0.05, 0.1}


def test_fewer_than_asked_are_written_and_the_report_says_so(tmp_path, cli):
    toy(tmp_path / "own", "def main(x):\n    return x > 5\n")
    done = cli("inject", "toy", "--corpus", "own", "--into", "new", "--count", 5, "--seed", 1)
    assert done.code == 0
    assert "Only 1 of the 5" in done.out
    assert len(faultlab.load("toy", corpus="new").faults) == 1


def test_a_public_fault_is_never_made_again(tmp_path):
    # Leaving out `abs` is the only mistake that the operators know for this program.
    source = "def main(x):\n    return abs(x)\n"
    usage = USAGE.replace("(0, 20,", "(-9, 9,")
    fresh = toy(tmp_path / "a", source, generator=usage)
    assert len(faultlab.inject(fresh, fresh.corpus, seed=1).faults) == 1
    known = toy(tmp_path / "b", source, ("abs(x)", "x + 0", {"x": -1}), generator=usage)
    assert faultlab.inject(known, tmp_path / "new", seed=1).faults == ()


def test_a_guard_whose_loss_changes_only_the_wording_is_no_fault(tmp_path):
    source = 'def main(x):\n    if x == 3:\n        raise ValueError("no")\n'
    source += '    return "012".index(f"{x}")\n'
    subject = toy(tmp_path / "own", source)
    text, bench = (
        subject.source.text,
        Bench(subject, InjectSettings(1, 0, None, False, "usage"), []),
    )
    verdicts = {
        m.title: bench.prove((Candidate(m, m.made_in(text)), True, {"x": 3}))
        for m in mistakes_in("toy.py", text)
        if m.title.startswith(("No case", "`x != 3`"))
    }
    assert isinstance(verdicts.pop("No case for `x == 3` in main"), Refusal)
    assert [type(verdict) for verdict in verdicts.values()] == [Proof]


def test_a_mistake_that_makes_a_recursion_swell_is_dropped(tmp_path):
    # With `and`, the recursion stops at once. With `or`, it makes 2**14 calls and ends in time.
    source = "def main(x):\n    return tree(13, x)\n\n\ndef tree(depth, x):\n"
    source += "    if depth > 0 and (x > 99 and depth < 99):\n"
    source += "        return tree(depth - 1, x) + tree(depth - 1, x)\n    return x % 2\n"
    subject = toy(tmp_path / "own", source)
    bench = Bench(subject, InjectSettings(1, 0, None, False, "usage"), [])
    mistake = mistakes_in("toy.py", source)[0]
    swollen = source.replace("99 and", "99 or")
    shallow = swollen.replace("tree(13", "tree(3")
    assert bench.prove((Candidate(mistake, swollen), False, None)) is Refusal.NEVER
    assert isinstance(bench.prove((Candidate(mistake, shallow), False, None)), Proof)


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        (("--count", 0), "count is 0"),
        (("--count", 201), "the limit is 200"),
        (("--rate", "0.05"), "expected LOW..HIGH"),
        (("--rate", "0.5..0.1"), "LOW < HIGH"),
        (("--rate", "1e-9..1e-8"), "too many cases"),
        (("--seed", -1), "seed is -1"),
        (("--profile", "rush"), "no profile 'rush'"),
        (("--into", "own"), "01-change.patch already exists"),
        (("--into", "own/faults"), "is no corpus"),
        (("--into", "own/subjects/toy.py/new"), "toy.py is a file"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(fare, cli, tmp_path, options, phrase):
    before = texts(tmp_path)
    assert cli("inject", "toy", "--corpus", "own", "--into", "new", *options).refused(phrase)
    assert texts(tmp_path) == before


@pytest.mark.parametrize("option", [("--hard",), ("--rate", "0.1..0.2")])
def test_difficulty_needs_a_generator(tmp_path, cli, option):
    packages.shop(tmp_path / "own")
    done = cli("inject", "shop", "--corpus", "own", "--into", "new", *option)
    assert done.refused("need a generator", "generators/shop.py")


def test_a_module_past_the_limit_is_refused(tmp_path, cli):
    toy(tmp_path / "own", "def main(x):\n    return x + 1\n" + "# Long.\n" * 12_000)
    assert cli("inject", "toy", "--corpus", "own", "--into", "new").refused("12,002 lines")


def test_code_that_no_case_runs_is_not_tried_while_there_is_other(tmp_path):
    idle = "".join(f"\n\ndef _idle{n}(a, b):\n    return a * {n} - b\n" for n in range(2, 16))
    subject = toy(tmp_path / "own", "def main(x):\n    return 2 * x + 3\n" + idle)
    result = faultlab.inject(subject, tmp_path / "new", count=1, seed=1)
    proposed, reached, tried = (stage.left for stage in result.search)
    assert len(result.faults) == 1
    assert tried <= reached < proposed / 10


def test_a_subject_that_calls_itself_on_import_and_has_a_driver(tmp_path):
    source = "def twice(x):\n    return 2 * x + 1\n\n\nTHREE = twice(1)\n"
    driver = "import toy\n" + USAGE + "\ndef ENTRY(x):\n    return toy.twice(x) + toy.THREE\n"
    subject = toy(tmp_path / "own", source, generator=driver)
    assert faultlab.inject(subject, tmp_path / "new", count=1, seed=1).faults


def test_faults_whose_imports_are_tidied_still_compose(tmp_path):
    source = "from math import sqrt\n\n\ndef main(x):\n    return _next(sqrt(x))\n"
    subject = toy(
        tmp_path / "own", source + "\n\ndef _next(y):\n    return y + 1 if y > 2 else y\n"
    )
    result = faultlab.inject(subject, tmp_path / "new", seed=1)
    new = faultlab.load("toy", corpus=result.corpus)
    assert len(new.faults) == 2
    assert "import" not in new.variant_source("all").text


def test_a_subject_needs_cases_or_tests(tmp_path, cli):
    write_tree(tmp_path, {"own/subjects/toy.py": "def main(x):\n    return x + 1\n"})
    assert cli("inject", "toy", "--corpus", "own", "--into", "new").refused("neither cases nor")


@pytest.mark.slow
def test_a_package_with_a_generator_is_proven_on_cases(tmp_path):
    shop = packages.shop(tmp_path / "own", generator=packages.GENERATOR)
    result = faultlab.inject(shop, tmp_path / "new", count=2, seed=1, jobs=1)
    assert (result.witnesses, len(result.faults)) == ("cases", 2)
    assert faultlab.check(corpus=result.corpus, cases=10).ok


TESTED = {
    "subjects/age/__init__.py": "from .rules import years\n",
    "subjects/age/rules.py": """class TooLong(Exception):
    def __str__(self):
        return "over " + str(self.args[0] - 1)


def years(text):
    if not text:
        raise ValueError("empty")

    return abs(int(text))
""",
    "suites/age/test_age.py": """import pytest
import age

def test_empty():
    with pytest.raises(ValueError) as raised:
        age.years("")
    assert "empty" in str(raised.value)

def test_message():
    assert str(age.rules.TooLong(4)) == "over 3"

def test_sign():
    assert age.years("-4") == 4
""",
}


@pytest.mark.slow
def test_a_suite_gives_the_witnesses_but_not_by_a_rejections_wording(tmp_path):
    write_tree(tmp_path / "own", TESTED)
    result = faultlab.inject("age", tmp_path / "new", corpus=tmp_path / "own", seed=1, jobs=1)
    assert result.witnesses == "tests"
    assert result.faults
    assert all(fault.witness == ["test_age.py::test_sign"] for fault in result.faults)
    assert {fault.place for fault in result.faults} == {"years"}
    assert faultlab.check(corpus=result.corpus).ok


def test_a_witness_is_shrunk_to_what_the_failure_needs():
    case = {"name": "Mr X", "rows": [[1, 2.5], [37.25, 4], [5, 6]], "rate": 0.123456}
    small = shrunk(case, lambda c: any(len(row) == 2 and row[0] > 30 for row in c.get("rows", ())))
    assert small == {"rows": [[40.0, 4]]}


@pytest.mark.parametrize(
    "line",
    [pytest.param("import tax", marks=pytest.mark.slow), "from faultlab.subjects import tax"],
)
@pytest.mark.parametrize("black_box", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_private_exam_under_a_built_in_name(exam, tmp_path, line, black_box):
    folder = tmp_path / "handout"
    faultlab.handout("tax", folder, corpus=exam.corpus, black_box=black_box)
    handed = b"".join(texts(folder).values()).decode("utf-8", "replace")
    subject = faultlab.load("tax", corpus=exam.corpus)
    for fault in subject.faults:
        added = [line for edit in fault.edits for line in edit.lines]
        secrets = [fault.title, str(exam.seed), str(exam.corpus), *added]
        assert not any(s in handed and s not in subject.source.text for s in secrets)
    witness = subject.faults[0].witness
    right = repr(subject.outcome(witness).value)
    test = f"def test_it():\n    assert repr(tax.compute(**{witness})) == {right!r}\n"
    (folder / "test_tax.py").write_text(f"{line}\n\n{test}")
    [student] = faultlab.grade("tax", [folder], corpus=exam.corpus).students
    earned = {fault.id: bool(fault.earned) for fault in student.faults}
    assert earned == {f.id: subject.fails(witness, [f]) for f in subject.faults}
    assert earned["tax/1"]


@pytest.fixture
def exam(tmp_path):
    return faultlab.inject("tax", tmp_path / "exam", count=2, seed=987654, jobs=1)
