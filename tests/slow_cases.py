"""Keep a few cases of a costly test in the default run. ``pytest -m ''`` runs them all."""

import pytest


def slow(*values):
    """One case that is left out of the default run."""
    return pytest.param(*values, marks=pytest.mark.slow)


def slow_except(values, *quick):
    """The values of one parameter, of which only ``quick`` are in the default run."""
    values = list(values)
    assert all(value in values for value in quick)
    return [value if value in quick else slow(value) for value in values]
