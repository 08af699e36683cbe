"""A suite that passes and says little. Score it with: pytest examples/tax_weak --faults=tax"""

import pytest

from faultlab.subjects import tax


def test_no_income_means_no_tax():
    assert tax.compute().federal.tax == 0


def test_wages_are_taxed():
    assert tax.compute(wages=10_000).federal.tax == pytest.approx(1_000)


def test_interest_raises_the_federal_tax():
    with_interest = tax.compute(wages=10_000, interest=500)
    assert with_interest.federal.tax > tax.compute(wages=10_000).federal.tax


def test_negative_wages_are_rejected():
    with pytest.raises(ValueError, match="wages"):
        tax.compute(wages=-1)
