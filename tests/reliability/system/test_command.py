import math
import re
import shlex
import shutil
from pathlib import Path

import pytest

import faultlab

PARTS = """hours = 10
[components]
a = { rate = 0.01 }
b = { rate = 0.02 }
c = { rate = 0.07 }
"""
SERIES = '[blocks.s]\ntype = "series"\nparts = ["a", "b", "c"]\n'
MISSION = """[blocks.s]
type = "mission"
phases = [{ hours = 2, uses = { a = 1, b = 0.5 } }, { hours = 8, uses = { a = 0.25, c = 1 } }]
"""
EXAMPLE = Path(__file__).parents[3] / "examples" / "reliability"


def block(kind, parts, more="", name="s"):
    return f'[blocks.{name}]\ntype = "{kind}"\nparts = {list(parts)}\n{more}\n'


def allocation(method, more="rate = 0.03"):
    return f'[allocations.x]\nmethod = "{method}"\nblock = "s"\n{more}\n'


def transfers(*ways, seconds=1):
    rows = (f'{{from="{a}", to="{b}", probability={p}, seconds={seconds}}}' for a, b, p in ways)
    return f'[blocks.s]\ntype = "semi-markov"\ntransfers = [{", ".join(rows)}]\n'


def pair(kind="repairable", hardware="a", software="b"):
    names = f'hardware = "{hardware}"\nsoftware = "{software}"'
    return f'[pairs.p]\ntype = "{kind}"\n{names}\nrepair_hours = 2\nrestart_hours = 1\n'


@pytest.fixture
def evaluate(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "s.toml").write_text(text, encoding=encoding)
        return faultlab.system(tmp_path / "s.toml")

    return run


@pytest.mark.parametrize(
    ("keys", "rate"),
    [
        ('rate = 1e-6, per = "second", utilisation = 0.5, speed = 3', 0.0054),
        ('rate = 1e-6, per = "case", cases_per_hour = 200', 2e-4),
        # 3e6 / 45,000 passes a second, times K, times 60 faults.
        ('lines = 10_000, language = "Ada", mips = 3', 6.048),
        (
            "lines = 1e4, new_lines = 5e3, expansion = 4.5, mips = 3, test_hours = 20,"
            " utilization = 0.5",
            1.512 * math.exp(-0.955 * 0.1008 * 10),
        ),
        (
            'regression = "M3", lines = 2000, mips = 6, metrics = {x1=0,x2=200,x3=20,x4=0,x5=0}',
            2 * (18.04 + 0.05 * (99 + 1)),
        ),
        # Musa's published estimates for System 1, at its end.
        (
            'fit = "musa-sys1", model = "musa-basic"',
            3600 * 141.933 * 3.4808e-5 * math.exp(-3.4808e-5 * 91208),
        ),
    ],
)
def test_every_source_gives_failures_per_system_hour(evaluate, keys, rate):
    assert evaluate(f"components.x = {{ {keys} }}").components[0].rate == pytest.approx(
        rate, rel=1e-4
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encoding_and_letter_case_make_no_difference(evaluate, encoding):
    text = "# Système\n" + PARTS + block("K out of N", "ABC", "K = 3").replace("blocks", "Blocks")
    assert evaluate(text, encoding).blocks[0].reliability == pytest.approx(math.exp(-1))


def test_three_versions_are_no_better_than_one_at_the_reports_crossover(evaluate):
    text = f'components.v = {{ rate = {math.log(2)}, kind = "software" }}\n'
    result = evaluate(text + block("n-version", "v", "copies = 3"))
    assert result.blocks[0].reliability == pytest.approx(0.5)
    assert "same inputs" in result.warnings[0]


def test_a_mission_ages_each_part_only_while_it_runs(evaluate):
    text = MISSION.replace("c = 1", "spare = 0.5") + block("standby", "c", "copies = 2", "spare")
    mission = evaluate(PARTS + text).blocks[0]
    assert mission.reliability == pytest.approx(math.exp(-0.04 - 0.02 - 0.28) * 1.28)
    assert mission.curve[8] == pytest.approx((2, math.exp(-0.04)))
    assert (mission.mttf, mission.reason) == (None, "a mission ends, failed or not")


def test_modes_of_a_mission_may_share_a_component(evaluate):
    text = MISSION.replace("c = 1", "mode = 1") + block("series", "ac", name="mode")
    assert evaluate(PARTS + text).blocks[0].rate == pytest.approx((0.04 + 0.02 + 0.64) / 10)


def test_modules_fail_at_their_mean_rate_and_slow_transfers_get_a_warning(evaluate):
    ways = ("a", "a", 0.5), ("a", "c", 0.5), ("c", "a", 1)
    quick, slow = (evaluate(PARTS + transfers(*ways, seconds=s)) for s in (1, 3600))
    assert (quick.blocks[0].rate, quick.warnings) == (pytest.approx(0.03), ())
    assert "0.03 times per transfer" in slow.warnings[0]


def test_an_endless_life_is_null_with_a_reason(cli):
    text = PARTS + "z = { rate = 0 }\n" + block("parallel", "az") + pair("hot-standby", "z", "z")
    Path("s.toml").write_text(text)
    result = cli("system", "s.toml", "--json").json
    assert (result["blocks"][0]["mttf"], result["pairs"][0]["mtbf"]) == (None, None)
    assert cli("system", "s.toml").out.count("may never fail") == 2
    assert cli("system", "s.toml", "--hours", 0).refused("--hours is 0")


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        (SERIES + allocation("equal"), [0.01] * 3),
        (MISSION + allocation("equal", "rate = 0.013"), [0.01] * 3),
        (block("parallel", "abc") + allocation("equal", "mttf = 100"), [11 / 600] * 3),
        (block("n-version", "abc") + allocation("equal", "mttf = 100"), [5 / 600] * 3),
        (block("standby", "abc") + allocation("equal", "mttf = 100"), [0.03] * 3),
        (MISSION + allocation("proportional"), [0.1 / 4, 0.1 / 1, 0.1 / 8]),
        (
            block("parallel", "ab") + allocation("proportional", "reliability = 0.99"),
            [-math.log(0.9) / 10] * 2,
        ),
        (
            SERIES + allocation("weighted", "rate = 0.08\nweights = {a=1, b=2, c=5}"),
            [0.01, 0.02, 0.05],
        ),
        (SERIES + allocation("reallocation"), [0.003, 0.006, 0.021]),
        (SERIES + allocation("dynamic", "rate = 0.04"), [0.01, 0.015, 0.015]),
        (SERIES + allocation("dynamic", "rate = 0.04\nfloors.c = 0.03"), [0.005, 0.005, 0.03]),
        (SERIES + allocation("dynamic", "rate = 0.04\ncomplexity.c = 3"), [0.008, 0.008, 0.024]),
        (MISSION + allocation("dynamic"), [0.01, 0.02, 0.03]),
    ],
)
def test_allocations_match_hand_solutions_and_meet_the_goal_when_typed_back(evaluate, text, rates):
    result = evaluate(PARTS + text).allocations[0]
    assert [budget.rate for budget in result.components] == pytest.approx(rates)
    typed = "".join(f"components.{b.name}.rate = {b.rate!r}\n" for b in result.components)
    again = getattr(evaluate("hours = 10\n" + typed + text).blocks[0], result.measure)
    assert again == pytest.approx(result.goal) == result.recombined
    assert again <= result.goal if result.measure == "rate" else again >= result.goal


def test_rates_that_meet_the_goal_need_no_effort(evaluate):
    result = evaluate(PARTS + SERIES + allocation("dynamic", "rate = 1")).allocations[0]
    assert [(b.rate, b.met) for b in result.components] == [
        (0.01, True),
        (0.02, True),
        (0.07, True),
    ]


def test_achievable_rates_favour_the_program_that_is_tested_less(evaluate):
    size = "lines = 1e4, expansion = 4.5, mips = 3"
    text = f"components.a = {{ {size} }}\ncomponents.b = {{ {size}, test_hours = 10 }}\n"
    a, b = (
        evaluate(text + block("series", "ab") + allocation("achievable")).allocations[0].components
    )
    assert (a.rate + b.rate, b.rate / a.rate) == pytest.approx((0.03, math.exp(-0.955 * 1.008)))


def test_importance_matches_equation_69(evaluate):
    text = allocation("importance", "reliability = 0.9\nitems.a = 2\nimportance.a = 0.5")
    result = evaluate(PARTS + SERIES + text).allocations[0]
    assert result.components[0].rate == pytest.approx(-math.log(1 - (1 - 0.9**0.5) / 0.5) / 10)
    assert 0.9 <= result.recombined == pytest.approx(0.9)


def test_constrained_copies_meet_the_goal(cli):
    text = allocation("constrained", "reliability = 0.99\ncosts = {a=1, b=1, c=10}")
    Path("s.toml").write_text(PARTS + SERIES + text)
    result = faultlab.system("s.toml").allocations[0]
    copies = [budget.copies for budget in result.components]
    stages = (1 - (1 - math.exp(-x)) ** n for x, n in zip((0.1, 0.2, 0.7), copies, strict=True))
    assert copies == [4, 5, 7]
    assert 0.99 <= result.recombined == pytest.approx(math.prod(stages))
    assert "Copies" in cli("system", "s.toml").out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            block("series", ["a", "bb"]),
            "line 8: blocks.s.parts: unknown name 'bb'. Did you mean 'b'",
        ),
        (
            block("series", "t") + block("series", "s", name="t"),
            "line 6: blocks.s: a cycle, s -> t -> s",
        ),
        ("d = { rate = -1 }", "line 6: components.d.rate: -1 is negative"),
        (block("k-out-of-n", "ab", "k = 3"), "line 9: blocks.s.k: k is 3, above the n of 2"),
        (
            transfers(("a", "b", 0.9), ("b", "a", 1)),
            "line 8: blocks.s.transfers: the probabilities from 'a' sum to 0.9",
        ),
        (transfers(("a", "b", 1), ("b", "b", 1)), "cannot pass both ways"),
        (transfers(("t", "t", 1)) + block("parallel", "ab", name="t"), "'t' is redundant"),
        (
            '[blocks.s]\ntype="mission"\n[[blocks.s.phases]]\nhours=1\n[[blocks.s.phases]]\nhours=0',
            "line 11: blocks.s.phases[2].hours",
        ),
        (block("parallel", "aa"), "names 'a' twice"),
        (block("parallel", "at") + block("series", "ab", name="t"), "holds 'a' twice"),
        (MISSION + block("series", "s", name="t"), "cannot be a part"),
        (block("n-version", "ab"), "odd number"),
        (block("series", ""), "a list of names"),
        (block("series", "a", name="A"), "name of a component"),
        (block("paralel", "ab"), "Did you mean 'parallel'"),
        (block("parallel", "a", "copies = 1e9"), "the limit"),
        (block("parallel", "a", "copies = 1.5"), "a whole number"),
        (
            block("series", "t", "copies = 99") + block("series", "a", "copies = 99", "t"),
            "past the limits",
        ),
        (block("standby", "t") + block("parallel", "a", "copies = 9", "t"), "100 states"),
        ("d = { rate = nan }", "out of range"),
        ("d = { rate = true }", "is True"),
        ("d = { rate = 1,5 }", "is not TOML"),
        ("d = { rate = 1, Rate = 2 }", "given twice"),
        ("d = { rate = 1, sped = 2 }", "Did you mean 'speed'"),
        ("d = { rate = 1e20, speed = 2 }", "the limits are"),
        ("d = { rate = 1, lines = 2 }", "has rate and lines"),
        ('d = { rate = 0.1, per = "case" }', "cases_per_hour: is missing"),
        ('d = { rate = 2, per = "case" }', "at most 1"),
        ("d = { rate = 1, cases_per_hour = 2 }", "does not apply"),
        ("d = { lines = 9, expansion = 1, mips = 1, speed = 2 }", "count twice"),
        ('d = { fit = "musa-sys1", model = "musa-basic", per = "hour" }', "is per second"),
        ('d = { fit = "musa-sys1", kind_of_data = "times" }', "the key 'kind_of_data' does not"),
        ('d = { run = "none.db" }', "components.d.run: there is no file"),
        (pair("hot-standby") + "hardware_coverage = 0.9", "manual_hours: is missing"),
        (block("parallel", "ac") + pair(hardware="s"), "no constant rate"),
        (SERIES + allocation("equal", ""), "exactly one goal"),
        (SERIES + allocation("equal", "reliability = 99"), "below 1"),
        (SERIES + allocation("achievable"), "predicted from lines"),
        (SERIES + allocation("weighted"), "weights.a: is missing"),
        (SERIES + allocation("dynamic", "rate = 0.01\nfloors.a = 0.02"), "floors alone"),
        (SERIES + allocation("importance", "rate = 0.1\nimportance.a = 0.01"), "matters so little"),
        (MISSION + allocation("equal", "mttf = 5"), "a mission has none"),
        (block("parallel", "ab") + allocation("dynamic"), "needs a series"),
        ("z.rate = 0\n" + block("parallel", "az") + allocation("reallocation"), "meets any goal"),
    ],
)
def test_a_mistake_is_named_with_its_place(evaluate, text, message):
    with pytest.raises(faultlab.FaultlabError, match=re.escape(message)) as caught:
        evaluate(PARTS + text)
    assert "s.toml" in str(caught.value)


@pytest.mark.slow
def test_the_worked_example_carries_a_measured_rate_into_the_system(cli, evaluate):
    shutil.copy(EXAMPLE / "station.toml", ".")
    commands = re.findall(r"^faultlab (.*)", (EXAMPLE / "README.md").read_text(), re.MULTILINE)
    finished = [cli(*shlex.split(command)) for command in commands]
    assert [command.split()[0] for command in commands] == ["run", "fit", "demonstrate", "system"]
    assert [command.code for command in finished] == [0] * 4
    assert "Recombined, station has reliability 0.97 " in finished[-1].out
    fitted = faultlab.fit("growth.db", models="log-poisson", steps=0).models[0].current_rate
    assert faultlab.system("station.toml").components[0].rate == pytest.approx(2 * fitted)

    last = faultlab.analyse("growth.db").stages[-1]
    stored = f'components.x = {{ run = "growth.db", cases_per_hour = 1, stage = {last.stage}'
    assert "estimated as 0" in evaluate(stored + " }").warnings[0]
    high = evaluate(stored + ', estimate = "high" }').components[0].rate
    assert high == pytest.approx(1 - 0.025 ** (1 / last.cases))
    with pytest.raises(faultlab.FaultlabError, match="has no stage"):
        evaluate(stored + "00 }")
