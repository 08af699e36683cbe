"""A folder is a method, with a replicate for each entry."""

import gzip
import hashlib
import itertools
import json
import os
from pathlib import Path

import pytest
from stored import interrupt

import faultlab
from faultlab import files
from faultlab.experiments.compare import folders

PLAIN, EXPRESS, LIMIT = {"grams": 5}, {"grams": 5, "express": True}, {"grams": 1000}
DECODER = "def decode(data):\n    return {'grams': int(data[1:]), 'express': data[:1] == b'x'}\n"


def late(position):
    """A run in which fault 1 shows at this case."""
    return [PLAIN] * (position - 1) + [EXPRESS]


def zipped(cases):
    return gzip.compress("".join(f"{json.dumps(case)}\n" for case in cases).encode())


def found(method, fault=0):
    own = method["faults"][fault]
    return [None if missed else t for t, missed in zip(own["times"], own["censored"], strict=True)]


def said(done):
    assert done.code == 0, done.err
    return " ".join(done.out.split())


def test_entries_are_replicates_in_natural_order_and_each_keeps_its_own(compare, write):
    write({f"runs/Run-{n}.jsonl" if n == 2 else f"runs/run-{n}.jsonl": late(n) for n in (10, 2, 1)})
    result = compare("tool=runs usage", "--replicates", 4, "--json").json
    tool, usage = result["methods"]
    assert (tool["name"], found(tool), usage["replicates"]) == ("tool", [1, 2, 10], 4)
    assert result["settings"]["replicates_by_method"] == [3, 4]


def test_a_mistyped_folder_is_not_taken_for_a_methods_name(compare):
    assert compare("tool=runs/fuzer").refused("there is no folder runs/fuzer;")


def test_methods_with_different_numbers_of_replicates_get_the_exact_test(compare, write):
    write({f"a/{n}.jsonl": late(n) for n in (1, 2, 3)})
    write({f"b/{n}.jsonl": late(n) for n in range(4, 10)})
    [pair] = compare("a b", "--faults", 1, "--json").json["pairs"]
    assert (pair["p_holm"], pair["better"]) == (pytest.approx(2 / 84), "a")
    assert (pair["difference"], pair["faults"][0]["better"]) == (2 - 6.5, "a")


def test_it_says_how_many_replicates_the_tests_of_single_faults_need(compare, write):
    write({f"{'ab'[n > 4]}/{n}.jsonl": late(n) for n in range(1, 9)})
    text = said(compare("a b"))
    assert "a finds faults sooner than b, beyond chance (Holm p = 0.029)" in text
    assert "no fault's own test can reach significance; that takes 5 or more replicates" in text
    assert compare("a b", "--json").json["pairs"][0]["replicates_needed"] == 5
    assert "significance" not in said(compare("a b", "--faults", 1))


def test_invalid_cases_take_their_turn_and_are_counted(compare, write):
    bad = [{"weight": 1}, {"grams": "x"}, '{"grams": NaN}', "[1]"]
    write(
        {"runs/1.jsonl": [*bad, EXPRESS, LIMIT, '{"gra'], "runs/2.jsonl": bad, "runs/3.jsonl": []}
    )
    [method] = compare("runs", "--json").json["methods"]
    assert found(method) == [5, None, None]
    assert [run["invalid"] for run in method["runs"]] == [5, 4, 0]
    text = said(compare("runs"))
    assert "9 invalid cases among 11" in text
    assert "1.jsonl, line 1: price() has no argument 'weight'" in text


def test_cases_past_the_budget_are_accounted_for(compare, write):
    write({"runs/1.jsonl": late(3), "runs/2.jsonl": late(5)})
    assert found(compare("runs", "--cases", 3, "--json").json["methods"][0]) == [3, None]
    assert "2 logs of 3 to 5 cases, 2 of them past the budget" in said(
        compare("runs", "--cases", 3)
    )


def test_logs_are_known_in_other_shapes_and_notes_are_no_runs(compare, write):
    write(
        {
            "runs/1.ndjson": (json.dumps(EXPRESS) + "\r\n").encode("utf-16"),
            "runs/2.json": json.dumps(late(2), indent=1),
            "runs/3/cases.jsonl": late(3),
            "runs/3/summary.json": '{"coverage": 1}',
            "runs/4.txt": ["```jsonl", "// Four cases", *late(4), "```"],
            "runs/5.txt": "",
            "runs/README.md": "Four runs.",
            "runs/settings.json": '{"seed": 1}',
            "runs/.DS_Store": b"\0",
        }
    )
    [method] = compare("runs", "--json").json["methods"]
    assert found(method) == [1, 2, 3, 4, None]
    assert [Path(p).name for p in method["origin"]["ignored"]] == ["README.md", "settings.json"]
    assert "Not taken as runs" in said(compare("runs"))


def test_a_log_need_not_have_one_object_a_line(compare, write):
    indented = [json.dumps(case, indent=2) for case in late(3)]
    write(
        {
            "runs/1.json": json.dumps([*late(2), LIMIT], indent=1)[:-8],
            "runs/2.json": json.dumps([*late(4), LIMIT])[:-3],
            "runs/3.jsonl": [indented[0], '{\n  "grams": oops\n}', *indented],
            "runs/4.jsonl": [json.dumps(case) + "," for case in late(6)],
            "runs/5.jsonl": ['{"gra', *late(2)],
        }
    )
    [method] = compare("runs", "--json").json["methods"]
    assert found(method) == [2, 4, 5, 6, 3]
    assert [run["invalid"] for run in method["runs"]] == [1, 1, 1, 0, 1]
    assert method["runs"][2]["first_invalid"].startswith("line 4: not JSON")


def test_a_run_that_left_only_notes_found_nothing(compare, write):
    write({f"runs/seed{n}/cases.jsonl": late(n) for n in (1, 3)})
    write({"runs/seed2/log.txt": "Out of memory", "runs/plots/a.png": b"\0"})
    [method] = compare("runs", "--json").json["methods"]
    assert found(method) == [1, None, 3]
    assert [Path(path).name for path in method["origin"]["ignored"]] == ["plots"]
    assert "seed2: it holds no log or suite" in said(compare("runs"))


def test_a_name_may_have_a_slash_and_a_path_an_equals_sign(compare, write):
    write({"runs/1.jsonl": late(1), "own/n=1.py": "def f(subject, rng): return [{'grams': 5}]"})
    result = compare("org/model=runs own/n=1.py:f", "--replicates", 1, "--json").json
    assert result["settings"]["methods"] == ["org/model", "own/n=1.py:f"]


def test_afls_numbers_hold_though_a_seed_is_named_by_a_hash(compare, write):
    files = {f"runs/1/queue/id_0,orig_{'a' * 40}": b"-5", "runs/1/queue/id_1": b"x5"}
    for age, path in enumerate(write(files)):
        os.utime(path, (1e9 - age, 1e9 - age))
    write({"d.py": DECODER})
    assert found(compare("runs", "--decoder", "d.py:decode", "--json").json["methods"][0]) == [2]


def test_several_subjects_have_a_folder_each(compare, write, two):
    write({f"runs/parcel/{n}.jsonl": late(n) for n in (1, 2, 3)})
    write({f"runs/Crate/{n}.jsonl": late(n) for n in (4, 5)})
    [method] = compare("runs", "--json", subjects="parcel crate").json["methods"]
    assert (found(method, 0), found(method, 2)) == ([1, 2], [4, 5])
    assert [Path(path).name for path in method["origin"]["surplus"]] == ["3.jsonl"]
    assert "has only 2 runs on some subject" in said(compare("runs", subjects="all"))
    assert found(compare("runs", "--json").json["methods"][0]) == [1, 2, 3]
    assert compare("runs/parcel", subjects="all").refused("needs a folder of runs for each")


def test_a_tools_own_clock_is_its_time_under_a_cpu_budget(compare, write):
    def at(seconds, case):
        return case | {"@seconds": seconds}

    write({"runs/1.jsonl": [at(0.5, PLAIN), "{", at(1.5, EXPRESS), at(2.5, LIMIT)]})
    write({"runs/2.jsonl": [at(0, LIMIT), at(2, EXPRESS)]})
    [timed] = compare("runs", "--cpu-seconds", 2, "--json").json["methods"]
    assert (found(timed, 0), found(timed, 1), timed["early_ends"]) == ([1.5, 2], [None, 0], [])
    [counted] = compare("runs", "--json").json["methods"]
    assert (found(counted, 0), found(counted, 1)) == ([3, 2], [4, 1])


def test_one_file_without_a_clock_is_charged_for_running_its_cases(parcel, write, monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr("faultlab.experiments.compare.recorded.process_time", lambda: next(ticks))
    [log] = write({"a.jsonl": [*late(2), PLAIN, LIMIT]})
    [method] = faultlab.compare("parcel", methods=log, cpu_seconds=3.5, corpus=parcel).methods
    assert [(f.times, f.censored) for f in method.faults] == [((2,), (False,)), ((3.5,), (True,))]
    assert "the tool's own time is not counted" in method.runs[0].remarks[0]


def test_a_corpus_is_decoded_in_the_order_of_its_names_or_else_of_its_times(compare, write):
    inputs = [b"-5", b"junk", b"x5", b"-1000"]
    names = [f"runs/libfuzzer/{hashlib.sha1(data).hexdigest()}" for data in inputs]
    assert names != sorted(names)
    for second, path in enumerate(write(dict(zip(names, inputs, strict=True)))):
        os.utime(path, (1e9 + second, 1e9 + second))
    write({"runs/afl/default/queue/id-10": b"x5", "runs/afl/default/queue/id-9": b"-7"})
    write({"runs/afl/default/fuzzer_stats": "", "d.py": DECODER})
    [method] = compare("runs", "--decoder", "d.py:decode", "--json").json["methods"]
    assert (found(method, 0), found(method, 1)) == ([2, 3], [None, 4])
    assert "the decoder failed with ValueError" in method["runs"][1]["first_invalid"]
    for name in names:
        os.utime(name, (1e9, 1e9))
    text = said(compare("one=runs/libfuzzer", "--decoder", "one=d.py:decode"))
    assert "Read one as 1 corpus folder of 4 cases" in text
    assert "the fuzzer's order is lost" in text


def test_from_python_methods_and_decoders_may_be_dicts(parcel, write, tmp_path):
    write({"runs/1/a": b"5", "runs/2/a": b"1000"})
    result = faultlab.compare(
        "parcel",
        methods={"fuzzer": tmp_path / "runs", "a": "usage", "b": "usage"},
        decoder={"parcel": lambda data: {"grams": int(data)}},
        replicates=2,
        corpus=parcel,
    )
    fuzzer, a, b = result.methods
    assert (fuzzer.name, fuzzer.faults[1].censored) == ("fuzzer", (True, False))
    assert (a.name, b.name, a.origin.source, a.seed == b.seed) == ("a", "b", "usage", False)


def test_a_stored_comparison_of_folders_resumes_reports_and_replays(cli, compare, write):
    write({f"parcel/{n}.jsonl": late(n) for n in (1, 2)})
    command = ("parcel usage", "--replicates", 4, "--out", "a.db", "--json")
    whole = compare(*command).json
    assert cli("replay", "a.db", "--method", "parcel", "--replicate", 2, "--json").json["case"] == 2
    interrupt("a.db", "key = 5")
    part = cli("report", "a.db", "--json").json
    assert [method["replicates"] for method in part["methods"]] == [2, 3]
    assert compare(*command).json == whole
    write({"parcel/2.jsonl": late(3)})
    assert compare(*command).refused("changed")


@pytest.mark.parametrize(
    ("texts", "arguments", "phrase"),
    [
        ({"r/1/abc": b"x5"}, ["r"], "a fuzzer's corpus needs --decoder"),
        ({"r/.keep": ""}, ["r"], "holds no run on parcel, nothing"),
        ({"r/tax/1.jsonl": [], "r/tax/2.jsonl": []}, ["r"], "holds 2 logs"),
        ({"a.csv": "grams\n5\n"}, ["a.csv"], "holds no case"),
        ({"r/1.jsonl.gz": zipped(late(9))[:-12]}, ["r"], "1.jsonl.gz is a gzip file that is cut"),
        ({}, ["tool=absent"], "no method 'absent'"),
        ({}, ["a=usage a=guided"], "2 methods are named 'a'"),
        ({"r/1.jsonl": [PLAIN]}, ["r", "--cpu-seconds", 1], '1.jsonl:1: no number "@seconds"'),
        (
            {"r/1.jsonl": [PLAIN | {"@seconds": 2}, PLAIN | {"@seconds": 1}]},
            ["r", "--cpu-seconds", 1],
            "falls from 2 to 1",
        ),
        ({"r/1.jsonl": [PLAIN | {"@seconds": 1.7e9}]}, ["r", "--cpu-seconds", 1], "like a date"),
        ({"r/test_a.py": ""}, ["r", "--cpu-seconds", 1], "does not say how long the tool took"),
        ({"r/1/a": b""}, ["r", "--decoder", "d.py"], "as in path.py:function"),
        ({"d.py": DECODER}, ["usage", "--decoder", "parcle=d.py:decode"], "Did you mean 'parcel'?"),
        ({"d.py": "def f(a, b): ..."}, ["usage", "--decoder", "d.py:f"], "a function of (data)"),
    ],
)
def test_bad_input_is_refused(compare, write, texts, arguments, phrase):
    write(texts)
    assert compare(*arguments).refused(phrase)


def test_a_line_that_is_nested_too_deeply_is_an_invalid_case(compare, write):
    write({"r/1.jsonl": ['{"grams": ' + "[" * 700 + "]" * 700 + "}", EXPRESS]})
    [method] = compare("r", "--json").json["methods"]
    assert (found(method), method["runs"][0]["invalid"]) == ([2], 1)


def test_logs_may_be_gzipped(cli, compare, write, parcel):
    joined = zipped([PLAIN]) + zipped(late(3))
    write({"r/1.jsonl.gz": zipped(late(2)), "r/2.jsonl": late(3), "r/3/cases.json.GZ": joined})
    assert found(compare("r", "--json").json["methods"][0]) == [2, 3, 4]
    read = cli("cases", "parcel", "--corpus", parcel, "--method", "r/1.jsonl.gz", "--json")
    assert sorted(read.json["cases"], key=len) == late(2)


@pytest.mark.parametrize(
    ("home", "limit", "most", "phrase"),
    [
        (folders, "MOST_RUNS", 2, "has 3 entries, and the limit is 2 runs"),
        (folders, "MOST_RUNS", 1, "has 3 entries, and the limit is 1 runs"),
        (folders, "MOST_FILES", 2, "limit of 2 files"),
        (folders, "MOST_BYTES", 30_000, "holds more than the limit"),
        (files, "MAX_BYTES", 10_000, "unpacks to more than the limit"),
    ],
)
def test_a_folder_past_a_limit_is_refused(compare, write, monkeypatch, home, limit, most, phrase):
    write({f"r/{n}.jsonl.gz": zipped(late(1000)) for n in range(3)})  # Each holds 13,000 bytes.
    monkeypatch.setattr(home, limit, most)
    assert compare("r").refused(phrase)


def test_other_commands_send_a_folder_to_compare(cli, parcel, write):
    write({"runs/1.jsonl": [PLAIN]})
    assert cli("run", "parcel", "--corpus", parcel, "--method", "runs").refused("faultlab compare")
