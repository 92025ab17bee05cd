from datetime import date, timedelta

from hypothesis import given
from hypothesis import strategies as st

from pipelines.health.reviews import reviewed
from pipelines.settings.corrections import Correction
from solar_models.sensors import Period


def day(number):
    return None if number is None else date(2020, 1, 1) + timedelta(number)


def review(action, start=None, end=None):
    return Correction(station="A", action=action, reason="site visit", start=day(start), end=day(end))


LOW = Period(day(10), day(20), "low", "Reads low.", 0.8)


def outcome(periods, *reviews):
    pieces = reviewed(periods, reviews, day(0), day(30))
    return sorted((p.start.day - 1, p.end.day - 1, p.kind, p.is_suspect, verdict) for p, verdict in pieces)


def test_clearing_the_middle_leaves_both_ends_suspect():
    assert outcome([LOW], review("clear", 13, 15)) == [
        (10, 12, "low", True, None),
        (13, 15, "low", False, "cleared"),
        (16, 20, "low", True, None),
    ]


def test_confirming_a_finding_adds_the_reason_and_no_row():
    [(period, verdict)] = reviewed([LOW], [review("confirm", 10, 20)], day(0), day(30))
    assert (period.evidence, verdict) == ("Reads low. Confirmed by the user: site visit", "confirmed")


def test_confirming_where_nothing_was_found_stops_at_the_end_of_the_record():
    assert outcome([], review("confirm", 25)) == [(25, 30, "confirmed", True, "confirmed")]
    assert outcome([], review("confirm", 40, 50)) == []


spans = st.tuples(st.integers(0, 30), st.integers(0, 30)).map(sorted)


@given(st.lists(st.tuples(st.sampled_from(["confirm", "clear"]), spans), max_size=5))
def test_the_last_review_of_a_day_decides_it(entries):
    expected = set(range(10, 21))
    for action, (start, end) in entries:
        days = set(range(start, end + 1))
        expected = expected | days if action == "confirm" else expected - days
    pieces = outcome([LOW], *(review(action, *span) for action, span in entries))
    assert {n for start, end, _, suspect, _ in pieces if suspect for n in range(start, end + 1)} == expected
