from dataclasses import replace

import pytest
from corpora import NAMES, add_fault, built_in, rewrite

import faultlab

SUBJECTS = [name for name in NAMES if "hard" in built_in(name).sets]


@pytest.mark.parametrize("name", NAMES)
def test_hard_faults_are_numbered_from_101_and_in_no_default(name):
    subject = built_in(name)
    hard = subject.sets.get("hard", ())
    assert hard == tuple(fault for fault in subject.known if fault.number > 100)
    assert all(fault.origin == "injected" for fault in hard)
    assert not set(hard) & {*subject.faults, *subject.select("all"), *subject.study(None)}
    assert subject.compatible(hard) == hard
    others = tuple(fault for fault in subject.known if fault not in hard)
    assert replace(subject, known=others).digest == subject.digest


@pytest.mark.slow
def test_compare_takes_the_hard_set_of_every_subject_that_has_one(cli):
    options = ("--method", "usage", "--cases", 2, "--replicates", 1, "--jobs", 1, "--json")
    settings = cli("compare", "all", "--faults", "hard", *options).json["settings"]
    assert settings["faults"] == [f.id for name in SUBJECTS for f in built_in(name).sets["hard"]]
    assert settings["faults"]


def test_compare_takes_the_hard_set_of_one_subject(cli):
    options = ("--method", "usage", "--cases", 2, "--replicates", 1, "--jobs", 1, "--json")
    settings = cli("compare", "clustering", "--faults", "hard", *options).json["settings"]
    assert settings["faults"] == ["clustering/101", "clustering/102", "clustering/103"]


def test_a_run_on_an_optional_fault_is_not_resumed_once_its_patch_has_changed(parcel, tmp_path):
    add_fault(parcel, 101, "cents = 400", "cents = 401")
    rewrite(parcel, "faults/parcel/101-*", "Witness:", "Optional: yes\nSets: hard\nWitness:")
    settings = {"corpus": parcel, "replicates": 2, "cases": 5, "out": tmp_path / "run.db"}
    assert faultlab.run("parcel", faults="hard", **settings).settings.faults == ("parcel/101",)
    rewrite(parcel, "faults/parcel/101-*", "401", "402")
    with pytest.raises(faultlab.FaultlabError, match="parcel/101"):
        faultlab.run("parcel", faults="hard", **settings)


def test_prose_that_begins_with_optional_stays_prose(parcel):
    rewrite(parcel, "faults/parcel/01-*", "Witness:", "Optional: the sign.\nWitness:")
    [first, _] = faultlab.load("parcel", corpus=parcel).faults
    assert "Optional: the sign." in first.description


def test_the_hard_set_has_thirty_faults_in_five_subjects_or_more():
    assert len(SUBJECTS) >= 5
    assert sum(len(built_in(name).sets["hard"]) for name in SUBJECTS) >= 30
