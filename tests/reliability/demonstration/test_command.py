import math
from pathlib import Path

import pytest
from scipy import stats
from sweeps import sweep

import faultlab

RATES = ("demonstrate", "--acceptable", 0.01, "--unacceptable", 0.03)


def decisions(result):
    return [plan["verdict"]["decision"] for plan in result.json["plans"]]


def test_plans_give_their_durations_and_each_copys_share(cli):
    fixed, period, sequential = cli(*RATES, "--copies", 4, "--json").json["plans"]
    assert (fixed["name"], period["name"]) == ("fixed-length", "failure-free-period")
    assert fixed["accept"] == 5
    assert fixed["consumer_risk"] == pytest.approx(stats.poisson.cdf(5, 0.03 * fixed["duration"]))
    assert sequential["duration"] == pytest.approx(18 * math.log(3) / 0.02)
    assert sequential["clock_duration"] == sequential["duration"] / 4


@pytest.mark.parametrize(
    ("times", "end", "expected"),
    [("1 2 3 4 5 6", 7, "reject continue reject"), ("20 50", 400, "accept accept accept")],
)
def test_a_log_is_judged_by_each_plan(cli, times, end, expected):
    Path("log.csv").write_text("\n".join(["failure time", *times.split()]), encoding="utf-16")
    assert decisions(cli(*RATES, "--log", "log.csv", "--end", end, "--json")) == expected.split()


def test_a_log_can_be_a_data_set_or_plain_numbers():
    def log(source, **options):
        judged = faultlab.demonstrate(0.01, 0.1, plan="fixed-length", log=source, **options).log
        return judged.times[:2], judged.end

    assert log("musa-sys1") == ((3, 33), 91208)
    assert log([3, 30], kind="intervals") == ((3, 33), 33)
    assert log([], kind="times", end=9) == ((), 9)


def test_an_end_alone_means_that_nothing_has_failed(cli):
    assert decisions(cli(*RATES, "--end", 150, "--json")) == ["continue", "continue", "accept"]
    text = cli(*RATES, "--end", 150, "--copies", 2).out
    assert "if nothing more fails" in text
    assert "in a time of 150\n" in text


def test_early_failures_count_for_less_once_they_are_repaired(cli):
    Path("log.csv").write_text("ft\n5\n10\n20\n30\n45\n70\n110\n200\n")
    judged = (*RATES, "--log", "log.csv", "--end", 400)
    assert decisions(cli(*judged, "--json"))[0] == "reject"
    known = cli(*judged, "--growth", "musa-basic", "--decay", 0.01, "--json")
    assert known.json["log"]["end"] == pytest.approx(100 * (math.exp(4) - 1))
    assert decisions(known)[0] == "accept"
    fitted = cli(*judged, "--growth", "musa-basic", "--html", "a.html", "--csv", "a.csv")
    assert "stated risks do not hold" in fitted.out
    assert Path("a.html").read_text(encoding="utf-8").count("<svg") == 4
    assert Path("a.csv").read_text().startswith("plan,rate,acceptance,expected_duration")


@pytest.mark.parametrize("wrong", sweep(["reject", "accept"], sample=["reject"]))
def test_stated_risks_hold_on_a_variant_of_known_rate(parcel, wrong):
    rates = (0.1, 0.3) if wrong == "reject" else (0.03, 0.1)
    # parcel/1 fails on the express parcels, which its profile draws one time in ten.
    result = faultlab.demonstrate(
        *rates, subject="parcel", faults="1", corpus=parcel, replicates=200, seed=1, jobs=1
    )
    assert result.variant.rate == pytest.approx(0.1, rel=0.06)
    for plan in result.plans:
        stated = plan.producer_risk if wrong == "reject" else plan.consumer_risk
        errors = sum(verdict.decision == wrong for verdict in plan.tried.verdicts)
        assert stated <= 0.1
        assert stats.binomtest(errors, 200, stated).pvalue > 0.005
        mean = plan.expected_if_acceptable if wrong == "reject" else plan.expected_if_unacceptable
        assert plan.tried.mean_duration == pytest.approx(mean, rel=0.15)


def test_a_stored_trial_is_resumed_but_is_no_log(cli, parcel):
    command = (*RATES, "--subject", "parcel", "--corpus", parcel, "--replicates", 3, "--jobs", 1)
    first, again = cli(*command, "--out", "a.db"), cli(*command, "--out", "a.db")
    assert "parcel with 2 faults" in first.out
    assert (again.out, "Already finished" in again.err) == (first.out, True)
    assert cli(*RATES, "--log", "a.db").refused("stored by 'demonstrate'")


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("--unacceptable 0.005", "must be above"),
        ("--unacceptable 0.0100001", "limit of 1,000 failures"),
        ("--acceptable nan", "--acceptable is nan"),
        ("--unacceptable 2 --per-case", "per case"),
        ("--consumer-risk 10", "such as 0.1"),
        ("--plan sequental", "Did you mean 'sequential'"),
        ("--copies 0", "copies is 0"),
        ("--faults 1", "only with --subject"),
        ("--log log.csv --replicates 3", "--replicates applies only with --subject"),
        ("--log hoppa-gold", "holds debugging paths"),
        ("--kind times", "only with --log"),
        ("--end -1", "--end is -1"),
        ("--end 5 --subject tax", "not both"),
        ("--end 5 --growth musa-basic", "no growth to fit"),
        ("--end 5 --growth geometric", "musa-basic or log-poisson"),
        ("--end 5 --growth musa-basic --decay -1", "above 0"),
        ("--end 5 --growth musa-basic --per-case", "drop --per-case"),
        ("--log log.csv --end 2", "the last failure is at 9"),
        ("--log log.csv --per-case", "failure at 8.5"),
        ("--log log.csv --growth musa-basic", "does not fit"),
        ("--log counts.csv", "time of each failure"),
        ("--unacceptable 0.013 --subject tax", "limit on a variant"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, options, phrase):
    Path("log.csv").write_text("ft\n7\n8\n8.5\n9\n")
    Path("counts.csv").write_text("t,fc\n10,3\n20,1\n")
    assert cli(*RATES, *options.split()).refused(phrase)
