"""Tests of random sequences of events, each of which can be run again from its seed."""

import os

import pytest


def seeds(wanted):
    """From a count ("300") or a range with both its ends ("17-17")."""
    first, _, last = wanted.partition("-")
    return range(int(first), int(last) + 1) if last else range(int(first))


def sequences(count):
    """Runs a test with a `seed` for each of `count` sequences, or of those in IRRADIA_SEQUENCES."""
    wanted = seeds(os.environ.get("IRRADIA_SEQUENCES") or str(count))
    return pytest.mark.parametrize("seed", wanted, indirect=True)
