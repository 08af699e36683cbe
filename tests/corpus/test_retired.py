"""A retired fault loads by its id, and is in no set and no default."""

import json
import shutil
from itertools import combinations

import pytest
from corpora import add_fault, retire

import faultlab
from faultlab.execution.judge import Judge

EXPRESS = {"grams": 1, "express": True}


@pytest.fixture
def corrected(parcel):
    """Fault 3 replaces fault 1, on the same line."""
    retire(parcel, "parcel/1", "replaced by 3")
    add_fault(parcel, 3, "cents *= 2", "cents *= 3")
    return parcel


def ids(faults):
    return [fault.id for fault in faults]


def test_it_is_in_no_set_and_no_default(corrected):
    subject = faultlab.load("parcel", corpus=corrected)
    run = faultlab.run(subject, cases=50, replicates=1)
    for faults in (subject.faults, subject.select("all"), subject.sets["constructed"]):
        assert ids(faults) == list(run.settings.faults) == ["parcel/2", "parcel/3"]


def test_it_keeps_its_id_and_its_behaviour(corrected):
    subject = faultlab.load("parcel", corpus=corrected)
    assert [subject.outcome(EXPRESS, n).value for n in "123"] == [402, 800, 1200]
    assert subject.variant("1,2").price(1000, True) == 452


def test_a_run_of_it_is_the_same_as_before(parcel):
    def discoveries():
        run = faultlab.run("parcel", faults="1,2", cases=3000, replicates=3, corpus=parcel)
        return [(found.case, found.faults) for found in run.discoveries]

    before = discoveries()
    retire(parcel, "parcel/1", "replaced by 3")
    add_fault(parcel, 3, "cents *= 2", "cents *= 3")
    assert discoveries() == before


@pytest.mark.parametrize(
    "command",
    [
        "run parcel --out stored",
        "graph parcel --out stored",
        "replay parcel --case 1",
        "handout parcel out --debug",
        "demonstrate --acceptable 0.1 --unacceptable 0.3 --subject parcel",
    ],
)
def test_a_variant_with_its_replacement_is_refused(cli, corrected, tmp_path, command):
    done = cli(*command.split(), "--faults", "1,3", "--corpus", corrected)
    assert done.refused("parcel/1 and parcel/3", "same lines")
    assert not (tmp_path / "stored").exists()


def test_each_alone_beside_its_replacement(corrected):
    run = faultlab.run("parcel", faults="1,3", isolated=True, replicates=2, corpus=corrected)
    assert [found.faults for found in run.discoveries] == [("parcel/1", "parcel/3")] * 2


def test_shared_runs_agree_with_each_variant_written_out(corrected):
    subject = faultlab.load("parcel", corpus=corrected)
    variants = [v for n in (1, 2) for v in combinations("123", n) if v != ("1", "3")]
    judge = Judge(subject, [subject.bits(variant) for variant in variants])
    family, *_ = judge.families(judge.everyone)
    (leaves,) = family.leaves([{"grams": 1000, "express": True}], judge.everyone)
    for index, variant in enumerate(variants):
        [value] = [outcome.value for group, outcome in leaves if group >> index & 1]
        assert value == subject.variant(variant).price(1000, True)


def test_list_and_show_say_so(cli, corrected):
    listed = cli("list", "parcel", "--corpus", corrected, "--json").json
    assert listed["retired"] == {"parcel/1": "replaced by 3"}
    rates = {fault["id"]: fault["rate"] for fault in listed["faults"]}
    assert rates == pytest.approx({"parcel/2": 1 / 1999, "parcel/3": 0.1}, abs=0.02)
    assert "parcel/1 is retired: replaced by 3" in cli("list", "parcel", "--corpus", corrected).out
    assert "Retired: replaced by 3" in cli("show", "parcel/1", "--corpus", corrected).out


def test_check_still_proves_its_witness(cli, corrected):
    assert cli("check", "--corpus", corrected, "--cases", 5).code == 0
    [file] = corrected.glob("faults/parcel/01*")
    file.write_text(file.read_text().replace("true", "false"))
    assert "the witness does not fail" in cli("check", "--corpus", corrected, "--cases", 5).out


@pytest.mark.parametrize("reason", ["", "no"])
def test_it_needs_a_reason(cli, parcel, reason):
    retire(parcel, "parcel/1", reason)
    assert cli("list", "parcel", "--corpus", parcel).refused("give the reason")


def test_prose_that_looks_like_the_header_is_still_prose(parcel):
    [file] = parcel.glob("faults/parcel/01*")
    file.write_text("Related: fault 2\n" + file.read_text())
    assert len(faultlab.load("parcel", corpus=parcel).faults) == 2


def repaired(corpus, folder, **options):
    """The faults that a log earns whose only check is of the correct program."""
    source = (corpus / "subjects/parcel.py").read_text()
    with (folder / "debug-log.jsonl").open("a") as log:
        log.write(json.dumps({"time": "2026-01-01T10:00:00+00:00", "source": source}) + "\n")
    [student] = faultlab.grade("parcel", folder, corpus=corpus, **options).students
    return [fault.id for fault in student.faults if fault.status == "repaired"]


@pytest.mark.parametrize("faults", [None, "all", "constructed"])
def test_a_log_is_graded_by_the_faults_that_were_handed_out(parcel, tmp_path, faults):
    faultlab.handout("parcel", tmp_path / "old", debug=True, corpus=parcel)
    retire(parcel, "parcel/1", "replaced by 3")
    add_fault(parcel, 3, "cents *= 2", "cents *= 3")
    add_fault(parcel, 4, "cents = 400", "cents = 40")
    faultlab.handout("parcel", tmp_path / "new", debug=True, corpus=parcel)
    assert repaired(parcel, tmp_path / "old", faults=faults) == ["parcel/1", "parcel/2"]
    assert repaired(parcel, tmp_path / "new", faults=faults) == [f"parcel/{n}" for n in (2, 3, 4)]


def test_logs_from_before_and_after_a_fault_is_split_are_told_apart(parcel, tmp_path):
    shutil.rmtree(parcel / "faults/parcel")
    (parcel / "faults/parcel").mkdir()
    both = "cents = 400\n    if grams > 1000"
    add_fault(parcel, 1, both, "cents = 40\n    if grams >= 1000")
    faultlab.handout("parcel", tmp_path / "old", debug=True, corpus=parcel)
    retire(parcel, "parcel/1", "split into 2 and 3")
    add_fault(parcel, 2, "cents = 400", "cents = 40")
    add_fault(parcel, 3, "grams > 1000", "grams >= 1000", {"grams": 1000})
    faultlab.handout("parcel", tmp_path / "new", debug=True, corpus=parcel)
    assert (tmp_path / "old/parcel.py").read_text() == (tmp_path / "new/parcel.py").read_text()
    assert repaired(parcel, tmp_path / "old") == ["parcel/1"]
    assert repaired(parcel, tmp_path / "new") == ["parcel/2", "parcel/3"]


def test_a_set_that_its_last_fault_has_left_can_still_be_named():
    tax = faultlab.load("tax")
    assert tax.sets["reconstructed"] == ()
    assert tax.select("3,reconstructed") == tax.select("3")
