"""A test generator of your own, for the subject `satellite`.

faultlab compare satellite --method usage --method examples/my_method.py:grid
"""


def grid(subject, rng):
    """Points on a coarse grid, where poles, tangents and coincidences are common.

    `rng` is a numpy.random.Generator, seeded for each replicate. faultlab stops at the budget.
    """

    def point():
        return [15 * rng.integers(-6, 7), 45 * rng.integers(-4, 5)]

    while True:
        yield {"start": point(), "end": point(), "centre": point(), "angle": 15 * rng.integers(13)}
