"""The user's verdicts, `confirm` and `clear`, and the stage that turns findings into `sensor_periods`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import polars as pl

from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.health.closed_verdicts import with_closed
from pipelines.health.tables import periods_frame, stored_findings, stored_periods
from pipelines.settings.corrections import Correction
from pipelines.warehouse.closing import first_open_day
from solar_models.sensors import Period

_DAY = timedelta(days=1)
_REVIEW = {"confirm": "confirmed", "clear": "cleared"}


def reviews_by_station(corrections: Iterable[Correction]) -> dict[str, list[Correction]]:
    reviews = defaultdict(list)
    for correction in corrections:
        if correction.action in _REVIEW and not correction.is_of_weather:
            reviews[correction.station].append(correction)
    return reviews


def reviewed(
    periods: Sequence[Period], reviews: Sequence[Correction], first: date, last: date
) -> list[tuple[Period, str | None]]:
    """A record's periods, cut at the dates of its reviews, each with its verdict. A later review wins."""
    pieces: list[tuple[Period, Correction | None]] = [(period, None) for period in periods]
    for review in reviews:
        start, end = max(review.start or first, first), min(review.end or last, last)
        if end < start:
            continue
        pieces = [piece for period, earlier in pieces for piece in _cut(period, earlier, review, start, end)]
        found = any(p.is_suspect and (p.start, p.end) == (start, end) for p, _ in pieces)
        if review.action == "confirm" and not found:
            pieces.append((Period(start, end, "confirmed", ""), review))
    return [(period, None) if review is None else _judged(period, review) for period, review in pieces]


def _cut(
    period: Period, earlier: Correction | None, review: Correction, start: date, end: date
) -> list[tuple[Period, Correction | None]]:
    if period.end < start or end < period.start or (review.action == "confirm" and not period.is_suspect):
        return [(period, earlier)]
    within = replace(period, start=max(period.start, start), end=min(period.end, end))
    pieces: list[tuple[Period, Correction | None]] = [(within, review)]
    if period.start < start:
        pieces.append((replace(period, end=start - _DAY), earlier))
    if end < period.end:
        pieces.append((replace(period, start=end + _DAY), earlier))
    return pieces


def _judged(period: Period, review: Correction) -> tuple[Period, str]:
    verdict = _REVIEW[review.action]
    evidence = f"{period.evidence} {verdict.capitalize()} by the user: {review.reason}".strip()
    return replace(period, evidence=evidence, is_suspect=verdict == "confirmed"), verdict


def sensor_periods(run: Run) -> Outcome:
    """Cheap enough to redo whole."""
    first_open, reviews = first_open_day(run), reviews_by_station(run.corrections)
    found = with_closed(partial(stored_periods, run.db, "compared_periods"), first_open)
    for (station, variable), periods in with_closed(partial(stored_findings, run.db), first_open).items():
        for dark in periods if variable == "global_mj_m2" else ():
            earlier = found.setdefault(station, [])
            if not any(p.is_suspect and p.start <= dark.start and dark.end <= p.end for p in earlier):
                earlier.append(dark)
    spans = run.db.rows("select station_id, first_date, last_date from stations order by station_id")
    final = {s: reviewed(found.get(s, []), reviews[s], first, last) for s, first, last in spans}
    verdicts = pl.Series("review", [verdict for pieces in final.values() for _, verdict in pieces], pl.String)
    table = periods_frame({s: [period for period, _ in pieces] for s, pieces in final.items()})
    run.db.replace("sensor_periods", table.with_columns(verdicts).sort("station_id", "start_date", "kind"))

    kinds = Counter(sorted(table.filter("is_suspect")["kind"]))
    stations = table.filter("is_suspect")["station_id"].n_unique()
    counts = ", ".join(f"{count} {kind.replace('_', '-')}" for kind, count in kinds.most_common())
    summary = f"suspect periods at {stations} of {len(spans)} stations: {counts}" if kinds else ""
    return Outcome(summary, {"suspect periods": kinds.total(), "stations with suspect periods": stations})
