import pytest

from faultlab.subjects import tax


def test_negative_wages_are_rejected():
    with pytest.raises(ValueError):  # noqa: PT011
        tax.compute(wages=-1)


def test_short_term_gain_counts_half():
    assert tax.compute(short_gains=1_000).federal.sources == 500
