"""Stand-ins for the two slow libraries, for tests that are about something else.

Each takes `setattr`, or that of a monkeypatch.
"""

import numpy as np

from pipelines.orchestration import refresh
from pipelines.orchestration.plan import STAGES
from pipelines.quality.validation import Validator

_REAL_JUDGE = Validator._judge


def _judge(validator, undecided):
    for tally, values in undecided:
        test = tally.test
        low, high = validator._limit(test.low), validator._limit(test.high)
        is_fine = np.ones(len(values), bool) if low is None else values >= low
        if high is not None:
            is_fine &= values < high if test.is_strict else values <= high
        tally.learn(values[is_fine], values[~is_fine])


def without_great_expectations(patch=setattr):
    patch(Validator, "_judge", _judge)


def with_great_expectations(patch=setattr):
    patch(Validator, "_judge", _REAL_JUDGE)


def _materialize(session, names):
    for name in names:
        session.run(STAGES[name])
    session.publish()


def without_dagster(patch=setattr):
    """A refresh chooses its stages as ever, and runs them in a plain loop."""
    patch(refresh, "_materialize", _materialize)
