"""Joins the verdicts of the closed years to those of the open ones."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import TypeVar

from solar_models.sensors import Period

Key = TypeVar("Key")

_BEGAN_EARLIER = "It began in a closed year, which keeps its own verdicts."


def with_closed(
    found: Callable[[bool], Mapping[Key, list[Period]]], first_open: date | None
) -> dict[Key, list[Period]]:
    """`found(True)` gives the periods that were found for the closed years, and `found(False)` for all."""
    if first_open is None:
        return dict(found(False))
    closed, whole = found(True), found(False)
    return {key: joined(closed.get(key, []), whole.get(key, []), first_open) for key in {**closed, **whole}}


def joined(closed: Sequence[Period], whole: Sequence[Period], first_open: date) -> list[Period]:
    """The `closed` periods before that day, and the `whole` record's from it. One in both stays one."""
    last_closed = first_open - timedelta(days=1)
    before = [replace(each, end=min(each.end, last_closed)) for each in closed if each.start < first_open]
    after = []
    for period in (each for each in whole if each.end >= first_open):
        start = max(period.start, first_open)
        alike = (each for each in before if (each.kind, each.is_suspect) == (period.kind, period.is_suspect))
        if period.start < first_open and (earlier := next((x for x in alike if x.end == last_closed), None)):
            start = earlier.start
            before.remove(earlier)
        evidence = f"{period.evidence} {_BEGAN_EARLIER}" if period.start < start else period.evidence
        after.append(replace(period, start=start, evidence=evidence))
    return before + after
