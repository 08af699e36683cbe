import pytest

from faultlab.subjects import tax


def test_federal_tax():
    assert tax.compute(wages=10_000).federal.tax == pytest.approx(1_000)


def test_dividends():
    # Wrong: the first 100 dollars are exempt.
    assert tax.compute(dividends=500).federal.sources == 500
