"""What a reader must know before trusting a study's figures."""

from collections.abc import Iterator

import polars as pl

from pipelines.modelling.studies.definition import SplitBy, StudyStation
from pipelines.outputs.paper import names
from pipelines.outputs.paper.document import Text, joined
from pipelines.outputs.paper.results import Results
from pipelines.outputs.paper.words import Words
from pipelines.outputs.rows import Row, where
from solar_models.selection import FEWEST_BLOCKS


def of_study(results: Results, t: Words) -> Iterator[Text]:
    if results.simulated:
        yield t.text("warning.simulated", stations=t.listed(results.simulated))


def of_station(results: Results, station: StudyStation, t: Words) -> Iterator[Text]:
    """The gravest first."""
    yield from _sensor(results, station, t)
    yield from _weather(results, station, t)
    scores = where(results.metrics, station_id=station.id)
    if not scores:
        yield t.text("warning.no_scores")
    elif not where(scores, sample="validation"):
        yield t.text("warning.no_validation")
    for selection in results.selections:
        if selection.station_id == station.id and (not selection.ranking or selection.months < FEWEST_BLOCKS):
            points = t(f"points.{selection.scale}", n=selection.shared["date"].n_unique())
            about = {"subject": names.subject(selection, t), "points": points, "fewest": FEWEST_BLOCKS}
            key = "warning.short" if selection.ranking else "warning.unranked"
            yield t.text(key, months=selection.months, **about)
    if results.split_asked(station) != SplitBy() and results.splits(station) - {"years", "cutoff"}:
        yield t.text("warning.other_split")
    yield from of_fits(results, where(results.fits, station_id=station.id), t)


def of_fits(results: Results, fits: list[Row], t: Words) -> Iterator[Text]:
    if implausible := where(fits, is_plausible=False):
        yield t.text("warning.implausible", fits=listed_fits(results, implausible, t))
    if on_bound := where(fits, is_on_bound=True):
        yield t.text("warning.on_bound", fits=listed_fits(results, on_bound, t))


def omissions(results: Results, station: StudyStation, t: Words) -> Iterator[Text]:
    """What was asked for and could not be done, and why."""
    study, reasons = results.study, dict[str, list[Row]]()
    for row in where(results.fits, station_id=station.id):
        if row["no_fit_reason"]:
            reasons.setdefault(row["no_fit_reason"], []).append(row)
    for reason, fits in reasons.items():
        yield t.text("warning.no_fit", fits=listed_fits(results, fits, t), reason=t.translated(reason))
    is_tested = study.trends and study.trends.model in study.models_at(station)
    if is_tested and not where(results.trends, station_id=station.id):
        yield t.text("warning.no_trend")


def listed_fits(results: Results, fits: list[Row], t: Words) -> Text:
    """Such as "Hunt (daily data: Jan, Feb)"."""
    study, found = results.study, dict[str, dict[str, dict[str, None]]]()
    for row in fits:
        periods = found.setdefault(row["model"], {}).setdefault(row["scale"], {})
        if row["n"] != 0:
            is_whole = row["period"] == "all"
            periods[names.fit(row, t) if is_whole else names.period(study, row, t)] = None

    def within(scales: dict[str, dict[str, None]]) -> str:
        parts = (filter(None, (t(f"scale.{scale}"), ", ".join(periods))) for scale, periods in scales.items())
        return "; ".join(": ".join(part) for part in parts)

    return t.listed(f"{names.model(study, model, t)} ({within(scales)})" for model, scales in found.items())


def _sensor(results: Results, station: StudyStation, t: Words) -> Iterator[Text]:
    """A finding about the pyranometer, on days that were scored or fitted on."""
    reference = results.reference(station)
    estimates = results.estimates.filter(station_id=station.id)
    scale = "daily" if "daily" in estimates["scale"] else "monthly"
    dates = estimates.filter(scale=scale)["date"].unique()
    fits = [row for row in where(results.fits, station_id=station.id, source="local") if row["first_date"]]
    for period in where(results.sensor_periods, station_id=reference):
        if period["is_suspect"] and results.fitting.exclude_suspect:
            continue
        start, end = period["start_date"], period["end_date"]
        first = {"daily": start, "monthly": start.replace(day=1)}
        if count := dates.is_between(first[scale], end).sum():
            points = t(f"points.{scale}", n=len(dates))
            use = t.text("warning.scored", count=count, points=points)
        elif any(row["first_date"] <= end and row["last_date"] >= first[row["scale"]] for row in fits):
            use = t.text("warning.fitted")
        else:
            continue
        ratio = period["ratio"] or 1
        size = t.number(100 * abs(ratio - 1))
        kind = period["kind"]
        if kind == "drifting":
            kind += "_high" if ratio > 1 else "_low"
        finding = t.text(f"finding.{kind}", size=size)
        found = t.text("warning.sensor", station=reference, finding=finding, period=t.span(start, end))
        yield joined([found, use, t.text("warning.cleared") if period["review"] == "cleared" else ""])


def _weather(results: Results, station: StudyStation, t: Words) -> Iterator[Text]:
    """Suspect inputs that the study kept."""
    if results.fitting.exclude_suspect:
        return
    for row in results.kept.filter(pl.col("suspect") > 0, level="day").rows(named=True):
        if row["station_id"] in (station.id, station.temperature) and "_mj_m2" not in row["variable"]:
            name = t.name("measured", row["variable"]).lower()
            yield t.text("warning.weather", variable=name, station=row["station_id"], days=row["suspect"])
