import pytest

from faultlab.subjects import tax


def test_sources(bill):
    assert (bill.federal.sources, bill.state.sources) == (31_200, 31_000)


def test_offsets(bill):
    assert (bill.federal.offsets, bill.state.offsets) == (50, 0)


def test_top_bracket():
    bill = tax.compute(wages=60_000)
    assert (bill.federal.tax, bill.state.tax) == pytest.approx((15_000, 4_100))
