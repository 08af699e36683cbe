"""Wide sweeps, of which the default run takes a sample."""

import pytest


def sweep(values, *, sample):
    """Parameters that are slow tests, but for those of the `sample`."""
    assert set(sample) <= set(values)
    return [pytest.param(v, marks=[pytest.mark.slow] * (v not in sample)) for v in values]
