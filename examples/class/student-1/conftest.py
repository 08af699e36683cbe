import pytest

from faultlab.subjects import tax


@pytest.fixture
def bill():
    return tax.compute(wages=30_000, interest=1_000, state_refund=200, state_gas_tax=50)
