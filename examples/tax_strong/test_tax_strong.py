"""A suite that follows the specification row by row, and checks both taxes each time.

Score it with: pytest examples/tax_strong --faults=tax
"""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from faultlab.subjects import tax


def close(*amounts):
    return pytest.approx(amounts, rel=0, abs=0.0001)


SOURCES = {
    "alimony": ({"alimony_received": 700}, 700, 700),
    "state refund": ({"state_refund": 700}, 700, 0),
    "wages": ({"wages": 700}, 700, 700),
    "exempt dividends": ({"dividends": 100}, 0, 0),
    "dividends": ({"dividends": 700}, 600, 600),
    "interest": ({"interest": 700}, 700, 700),
    "gambling gain": ({"gambling_winnings": 700, "gambling_losses": 200}, 500, 500),
    "gambling loss": ({"gambling_winnings": 200, "gambling_losses": 700}, 0, 0),
    "long gain": ({"long_gains": 700, "long_losses": 200, "long_carryover": 100}, 200, 200),
    "short gain": ({"short_gains": 700, "short_losses": 200, "short_carryover": 100}, 200, 200),
    "short loss": ({"short_gains": 200, "short_losses": 700}, 0, 0),
}

# On wages of 10,000, of which 3% is 300, 0.5% is 50 and 25% is 2,500.
OFFSETS = {
    "long loss": ({"long_gains": 200, "long_losses": 700, "long_carryover": 100}, 600, 600),
    "long loss limit": ({"long_losses": 3_001}, 3_000, 3_000),
    "long gain": ({"long_gains": 700}, 0, 0),
    "health": ({"hospital": 500, "medicine": 150, "health_insurance": 400}, 500, 500),
    "hospital limit": ({"hospital": 2_001}, 1_700, 1_700),
    "casualty": ({"casualty": 700}, 700, 700),
    "charity": ({"charity": 700}, 700, 700),
    "charity limit": ({"charity": 2_501}, 2_500, 2_500),
    "property tax": ({"property_tax": 700}, 700, 700),
    "state income tax": ({"state_income_tax": 700}, 700, 0),
    "state gas tax": ({"state_gas_tax": 700}, 700, 0),
    "federal gas tax": ({"federal_gas_tax": 700}, 0, 700),
    "alimony": ({"alimony_paid": 700}, 700, 700),
    "business": ({"business_expense": 700}, 700, 700),
}


@pytest.mark.parametrize(("amounts", "federal", "state"), SOURCES.values(), ids=SOURCES)
def test_sources(amounts, federal, state):
    bill = tax.compute(**amounts)
    assert (bill.federal.sources, bill.state.sources) == close(federal, state)


@pytest.mark.parametrize(("amounts", "federal", "state"), OFFSETS.values(), ids=OFFSETS)
def test_offsets(amounts, federal, state):
    bill = tax.compute(wages=10_000, **amounts)
    assert (bill.federal.offsets, bill.state.offsets) == close(federal, state)


@pytest.mark.parametrize(
    ("wages", "federal", "state"),
    [
        (10_000, 1_000, 200),
        (20_000, 2_000, 400),
        (35_000, 5_000, 1_000),
        (45_000, 8_000, 1_700),
        (50_000, 10_000, 2_300),
        (60_000, 15_000, 4_100),
    ],
)
def test_brackets(wages, federal, state):
    bill = tax.compute(wages=wages)
    assert (bill.federal.tax, bill.state.tax) == close(federal, state)


@given(wages=st.integers(0, 100_000), withheld=st.integers(0, 30_000))
def test_what_is_due_is_the_tax_less_what_was_withheld(wages, withheld):
    bill = tax.compute(wages=wages, federal_withheld=withheld, state_withheld=withheld / 2)
    due = bill.federal.tax - withheld, bill.state.tax - withheld / 2
    assert (bill.federal.due, bill.state.due) == close(*due)


@pytest.mark.parametrize("wages", [-1, 1_000_000_001, float("nan")])
def test_amounts_out_of_range_are_rejected(wages):
    with pytest.raises(ValueError, match="wages"):
        tax.compute(wages=wages)
