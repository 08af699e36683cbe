"""One sample gets no test, and equal methods differ no more often than the level allows."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import faultlab
from faultlab.files import write_tree

FIXTURES = Path(__file__).parents[2] / "fixtures"
PLAIN, EXPRESS, LIMIT = {"grams": 5}, {"grams": 5, "express": True}, {"grams": 1000}
CASES = [EXPRESS, LIMIT, *({"grams": grams} for grams in range(1, 20))]


def bounds(value):
    """Every end of an interval or band, and every p-value."""
    if isinstance(value, list):
        return [bound for item in value for bound in bounds(item)]
    if not isinstance(value, dict):
        return []
    own = [v for k, v in value.items() if k.endswith(("_low", "_high")) or k in ("p", "p_holm")]
    return [*(b for v in own for b in np.ravel(v)), *bounds(list(value.values()))]


def test_one_file_is_one_sample_in_its_own_order(compare, write):
    write({"a.jsonl": [PLAIN, PLAIN, LIMIT, EXPRESS]})
    result = compare("a.jsonl usage usage", "--replicates", 4, "--cases", 50, "--json").json
    file, usage, _ = result["methods"]
    assert [fault["times"] for fault in file["faults"]] == [[4], [3]]
    assert set(bounds([file, result["pairs"][:2]])) == {None}
    assert None not in bounds([usage, result["pairs"][2]])
    assert result["pairs"][2]["p_holm"] == result["pairs"][2]["p"]
    text = " ".join(compare("a.jsonl usage", "--replicates", 2, "--cases", 9).out.split())
    assert "a.jsonl is one sample, so no test can tell a difference from chance" in text
    assert "Bring a folder with a file for each" in text


def fixed(subject, rng):
    return CASES


def shuffling(subject, rng):
    return rng.permutation(CASES).tolist()


def counting(subject, rng):
    return ({"grams": 1 + number % 900} for number in range(10**9))


@pytest.mark.parametrize("budget", [{"cases": 30}, {"cpu_seconds": 0.05}], ids=str)
@pytest.mark.parametrize("method", [fixed, shuffling, counting])
def test_a_function_that_always_gives_the_same_cases_is_one_sample(parcel, method, budget):
    result = faultlab.compare(
        "parcel", methods=[method, "usage"], replicates=3, corpus=parcel, **budget
    )
    same, usage = result.methods
    assert same.one_sample == "its replicates of parcel all hold the same cases"
    assert (same.restricted_mean_low, result.pairs[0].p_holm, usage.one_sample) == (None,) * 3


def test_replicates_that_only_begin_alike_are_separate_samples(parcel):
    def seeded(subject, rng):
        return [EXPRESS, LIMIT, {"grams": int(rng.integers(1, 900))}]

    [method] = faultlab.compare("parcel", methods=seeded, replicates=3, corpus=parcel).methods
    assert method.one_sample is None


def test_a_set_of_special_cases_alone_is_one_sample(compare, parcel):
    with (parcel / "generators/parcel.py").open("a") as generator:
        generator.write(f"\n\ndef special_cases():\n    return {CASES}\n")
    [method] = compare("black-box", "--cases", 5, "--replicates", 3, "--json").json["methods"]
    assert "same cases" in method["one_sample"]


def test_copies_of_a_log_are_one_sample_and_a_repeated_run_is_named(compare, write):
    write({f"runs/{n}.jsonl": CASES[n:] + CASES[:n] for n in range(4)})
    result = compare("runs usage", "--cases", 5, "--replicates", 4, "--json").json
    assert set(bounds([result["methods"][0], result["pairs"]])) == {None}
    write({"runs/4.jsonl": [PLAIN]})
    text = " ".join(compare("runs").out.split())
    assert "1.jsonl: it holds the same cases as" in text
    assert "one sample" not in text


def test_a_file_that_the_first_release_shuffled_is_one_sample_too(cli, compare, write):
    """That release stored: a.jsonl and b.jsonl, each shuffled, and usage twice."""
    shutil.copy(FIXTURES / "compare" / "shuffled.sqlite", "old.db")
    for done in (cli("report", "old.db", "--json"), compare("old.db", "--json")):
        reasons = [method["one_sample"] for method in done.json["methods"]]
        assert reasons == ["its replicates are one file, shuffled"] * 2 + [None] * 2
        assert [pair["p_holm"] is None for pair in done.json["pairs"]] == [True] * 5 + [False]
    write({"a.jsonl": [PLAIN], "b.jsonl": [PLAIN]})
    again = compare("a.jsonl b.jsonl usage usage", "--replicates", 4, "--out", "old.db")
    assert again.refused("a file of cases is one replicate")


def log(rng):
    """Logs of any length, in which the faults come together more often than by chance."""
    draws = rng.random(rng.integers(5, 25))
    cases = (
        {"grams": 1000 if d < 0.03 else int(900 * d) + 1, "express": d < 0.1}
        for d in draws.tolist()
    )
    return "\n".join(map(json.dumps, cases))


@pytest.mark.parametrize("counts", [(5, 5), (4, 8)], ids=str)
@pytest.mark.parametrize("trials", [10, pytest.param(500, marks=pytest.mark.slow)])
def test_equal_methods_given_as_folders_rarely_differ(tmp_path, trials, counts):
    rng, subject = (
        np.random.default_rng(counts),
        faultlab.load("parcel", corpus=FIXTURES / "corpus"),
    )
    p_values, on_a_fault = [], 0
    for _ in range(trials):
        for name, count in zip("ab", counts, strict=True):
            write_tree(tmp_path / name, {f"{n}.jsonl": log(rng) for n in range(count)})
        methods = [tmp_path / "a", tmp_path / "b"]
        [pair] = faultlab.compare(subject, methods=methods, cases=20, jobs=1).pairs
        p_values.append(pair.p_holm)
        on_a_fault += any(fault.better for fault in pair.faults)
    overall = sum(p <= 0.05 for p in p_values)
    print(f"{counts}: {overall} of {trials} differ, and {on_a_fault} on some fault")
    assert max(overall, on_a_fault) <= stats.binom.ppf(0.99, trials, 0.05)
    assert stats.kstest(p_values, "uniform").pvalue > 0.01
