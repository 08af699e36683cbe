"""The tax subject against Bahr's sample output and values derived by hand from tax.md."""

import inspect
import math

import pytest

from faultlab.subjects import tax


def test_published_federal_column():
    # Bahr 1980, appendix C, prints whole dollars.
    bill = tax.compute(wages=22_920, casualty=5_835, federal_withheld=4_000)
    assert bill.federal == pytest.approx((22_920, 5_835, 17_085, 1_709, 4_000, -2_291), abs=0.5)


def test_published_state_tax():
    state = tax.compute(wages=17_233, state_withheld=1_500).state
    assert (state.tax, state.due) == pytest.approx((345, -1_155), abs=0.5)


def test_example_of_the_specification():
    bill = tax.compute(
        wages=40_000, dividends=600, charity=1_000, state_income_tax=1_500, federal_withheld=6_000
    )
    assert bill.federal == pytest.approx((40_500, 2_500, 38_000, 5_900, 6_000, -100))
    assert bill.state == pytest.approx((40_500, 1_000, 39_500, 1_315, 0, 1_315))


@pytest.mark.parametrize(
    ("wages", "federal", "state"),
    [
        (0, 0, 0),
        (20_000, 2_000, 400),
        (35_000, 5_000, 1_000),
        (45_000, 8_000, 1_700),
        (50_000, 10_000, 2_300),
        (60_000, 15_000, 4_100),
    ],
)
def test_each_rate_applies_to_its_own_bracket(wages, federal, state):
    bill = tax.compute(wages=wages)
    assert (bill.federal.tax, bill.state.tax) == pytest.approx((federal, state))


@pytest.mark.parametrize(
    ("amounts", "federal", "state"),
    [
        ({"alimony_received": 700}, 700, 700),
        ({"state_refund": 700}, 700, 0),
        ({"interest": 700}, 700, 700),
        ({"dividends": 99}, 0, 0),
        ({"dividends": 101}, 1, 1),
        ({"gambling_winnings": 700, "gambling_losses": 200}, 500, 500),
        ({"gambling_winnings": 200, "gambling_losses": 700}, 0, 0),
        ({"long_gains": 700, "long_losses": 200, "long_carryover": 100}, 200, 200),
        ({"short_gains": 700, "short_losses": 200, "short_carryover": 100}, 200, 200),
        ({"short_losses": 700, "long_losses": 700}, 0, 0),
    ],
)
def test_sources(amounts, federal, state):
    bill = tax.compute(**amounts)
    assert (bill.federal.sources, bill.state.sources) == pytest.approx((federal, state))


@pytest.mark.parametrize(
    ("amounts", "federal", "state"),
    [
        ({"long_gains": 100, "long_losses": 500, "long_carryover": 200}, 600, 600),
        ({"long_losses": 3_001}, 3_000, 3_000),
        ({"long_gains": 700, "short_losses": 700, "gambling_losses": 700}, 0, 0),
        ({"hospital": 299}, 0, 0),
        ({"hospital": 2_500}, 1_700, 1_700),
        ({"medicine": 450}, 100, 100),
        ({"medicine": 40, "health_insurance": 1_000}, 200, 200),
        ({"charity": 2_499}, 2_499, 2_499),
        ({"charity": 2_501}, 2_500, 2_500),
        ({"casualty": 1, "property_tax": 2, "alimony_paid": 4, "business_expense": 8}, 15, 15),
        ({"state_income_tax": 1, "state_gas_tax": 2, "federal_gas_tax": 4}, 3, 4),
    ],
)
def test_offsets_on_an_earned_income_of_10_000(amounts, federal, state):
    bill = tax.compute(wages=9_000, dividends=600, interest=400, **amounts)
    assert (bill.federal.offsets, bill.state.offsets) == pytest.approx((federal, state))


def test_negative_taxable_income_pays_nothing_and_refunds_the_withholding():
    assert tax.compute(casualty=900, state_withheld=50).state == (0, 900, -900, 0, 50, -50)


def test_largest_amount_is_accepted():
    assert tax.compute(wages=1_000_000_000).federal.tax == pytest.approx(499_985_000, abs=1e-4)


@pytest.mark.parametrize("amount", [-0.01, 1_000_000_001, math.inf, math.nan])
def test_amount_out_of_range_is_rejected_by_name(amount):
    for name in inspect.signature(tax.compute).parameters:
        with pytest.raises(ValueError, match=f"^{name} must be"):
            tax.compute(**{name: amount})
