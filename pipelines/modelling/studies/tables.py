"""A stored study as the tables of a paper, with the published figures beside its own."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sql
from pipelines.database import Database
from pipelines.modelling.studies.definition import Published, SplitBy, Study
from pipelines.modelling.studies.planning import Plan
from solar_models.catalogue import COEFFICIENT_NAMES, MODELS
from solar_models.splits import SEASONS

Row = dict[str, Any]

_HEADINGS = {
    **{name: name.upper() for name in ("rmse", "mbe", "mae", "nse", "crm")},
    **{"rmse_pct": "RMSE %", "mbe_pct": "MBE %", "r2": "r²"},
}
_SPLITS = {
    "leave_one_year_out": "each year left out in turn",
    "month_blocks": "each block of months left out in turn",
    "years": "the validation years",
    "cutoff": "the data after the cut-off date",
}
_DESCRIBED = ("min", "max", "mean", "sd")


@dataclass(frozen=True)
class Table:
    title: str
    #: Each row's text, by heading.
    rows: list[dict[str, str]]


@dataclass(frozen=True)
class Heading:
    text: str


Block = Heading | Table | str


def blocks(db: Database | None, plan: Plan) -> Iterator[Block]:
    """What to print, in order. With no database nothing ran, and there are only the published figures."""
    yield Heading(plan.study.title)
    yield from filter(None, (plan.study.notes.strip(), *plan.notes))
    if db is None:
        yield from _section(plan.original, [], [], plan.original.published)
    else:
        yield from _results(db, plan)
    if plan.needs:
        yield Heading("Missing data")
        yield "\n".join(plan.needs)
        yield "Put the files in the inbox and refresh, or apply the study to another station with --station."


def _results(db: Database, plan: Plan) -> Iterator[Block]:
    study = plan.study

    def read(statement: str) -> list[Row]:
        return db.frame(statement, [study.name]).rows(named=True)

    fits, metrics = read("from internal.fits where study = ?"), read("from metrics where study = ?")
    winners = read("from model_ranking where study = ? and is_winner order by component desc, scale")
    tested = read("from trends where study = ? order by start_month, component <> 'global', component")
    shares = read(sql.step("study_shares"))
    names = dict(db.rows("select station_id, name || if(is_simulated, ', simulated', '') from stations"))
    local = [figures for figures in study.published if not figures.pooled]
    for station in study.stations:
        own = [
            [row for row in rows if row["station_id"] == station.id]
            for rows in (fits, metrics, tested, shares)
        ]
        own_fits, own_scores, own_trends, own_shares = own
        own_scores = [row for row in own_scores if row["source"] != "pooled"]
        reference = own_fits[0]["reference_station_id"] if own_fits else None
        against = f", against the pyranometer of {reference}" if reference not in (None, station.id) else ""
        yield Heading(f"{station.id} {names[station.id]}{against}")
        published = [figures for figures in local if figures.station == station.id] or local
        yield from _section(plan.original, own_fits, own_scores, published)
        yield from _held_out(own_scores, station.split or study.split or SplitBy())
        for row in winners:
            if row["station_id"] == station.id:
                grouped = "" if row["grouping"] == "all" else f", by {row['grouping']}"
                yield (
                    f"Simplest {row['scale']} model of {row['component']} irradiation that no other beats beyond "
                    f"noise: {row['model']} ({row['source']}{grouped})."
                )
        if study.trends and study.trends.model in study.models_at(station):
            yield from _trends(study, station.id, own_trends, own_shares)
    if study.pooled:
        yield Heading("Pooled over the stations")
        pooled = [[row for row in rows if row["source"] == "pooled"] for rows in (fits, metrics)]
        yield from _section(
            plan.original, *pooled, [figures for figures in study.published if figures.pooled]
        )


def _section(
    study: Study, fits: list[Row], scores: list[Row], published: Sequence[Published]
) -> Iterator[Block]:
    for scale in study.scales:
        printed = [_as_row(study, figures) for figures in published if figures.scale in (None, scale)]
        if fits and any(row["is_named"] for row in printed):
            # Figures of models that have no data here would only bury those that do.
            tried = {row["model"] for row in fits if row["n"] != 0}
            printed = [row for row in printed if row["model"] in tried]
        at_scale = [row for row in fits if row["scale"] == scale]
        rows = _ordered(study, [row for row in at_scale + printed if row.get("a") is not None])
        yield Table(
            f"Coefficients, {scale} (± standard error)", [_keys(row) | _coefficients(row) for row in rows]
        )

        own = [
            row
            for row in scores
            if row["scale"] == scale and (row["model"] != "climatology" or row["period"] == "all")
        ]
        theirs = [
            {key: row[key] for key in row if key not in COEFFICIENT_NAMES} | row[sample] | {"sample": sample}
            for row in printed
            for sample in ("calibration", "validation")
        ]
        unit = "of the ratio" if study.conventions.score == "ratio" else "errors in MJ/m² a day"
        for sample, meaning in (("calibration", "the data fitted on"), ("validation", "held-out data")):
            rows = [row for row in own + theirs if row["sample"] == sample and set(row) & set(study.metrics)]
            title = f"{sample.capitalize()} scores, {scale}: {meaning} ({unit})"
            yield Table(title, [_keys(row) | _scores(study, row) for row in _ordered(study, rows)])
        yield Table(
            f"Observations, {scale}", _described([row for row in own + theirs if "observed_mean" in row])
        )
        yield from _remarks(_ordered(study, at_scale))


def _as_row(study: Study, figures: Published) -> Row:
    places = {station.id: station.name for station in study.stations}
    place = f", {places.get(figures.station) or figures.station}" if figures.station else ""
    return (
        figures.model_dump(exclude={"coefficients"})
        | dict(zip(COEFFICIENT_NAMES, figures.coefficients, strict=False))
        | {"source": f"published{place}", "is_named": bool(place), "is_published": True}
        | {"fitted_n": figures.calibration.get("n")}
    )


def _ordered(study: Study, rows: Iterable[Row]) -> list[Row]:
    periods = ["all", *(study.seasons or SEASONS)]
    return sorted(
        rows,
        key=lambda row: (
            list(MODELS).index(row["model"]),
            ("all", "season", "month").index(row["grouping"]),
            (periods.index(row["period"]) if row["period"] in periods else len(periods), row["period"]),
            (row["source"] == "textbook", "is_published" in row, row["source"], row.get("station_id") or ""),
        ),
    )


def _keys(row: Row) -> dict[str, str]:
    whole = "year" if row["grouping"] == "all" else f"all {row['grouping']}s"
    at = f" at {row['station_id']}" if row["source"] == "pooled" and row["station_id"] else ""
    return {
        "model": row["model"],
        "period": whole if row["period"] == "all" else row["period"],
        "source": row["source"] + at,
    }


def _number(row: Row, name: str, digits: int) -> str:
    """A published figure keeps the digits that it was printed with."""
    value = row.get(name)
    return "" if value is None else f"{value:g}" if "is_published" in row else f"{value:z.{digits}f}"


def _coefficients(row: Row) -> dict[str, str]:
    cells = {"n": _number(row, "fitted_n" if "is_published" in row else "n", 0)}
    for name in COEFFICIENT_NAMES:
        value, error = row.get(name), row.get(f"{name}_std_error")
        cells[name] = f"{value:.3g}" if value and abs(value) < 0.001 else _number(row, name, 4)
        if error is not None:
            cells[name] += f" ± {error:.2g}" if error < 0.0001 else f" ± {error:.4f}"
    marks = (
        "implausible" if row.get("is_plausible") is False else "on a bound" if row.get("is_on_bound") else ""
    )
    return cells | {"r² of fit": _number(row, "fit_r2", 4), "mark": marks}


def _scores(study: Study, row: Row) -> dict[str, str]:
    cells = {"n": _number(row, "n", 0)}
    for name in study.metrics:
        coarse = name.endswith("_pct") or (
            name in ("rmse", "mbe", "mae") and study.conventions.score != "ratio"
        )
        cells[_HEADINGS.get(name, name)] = _number(row, name, 2 if coarse else 4)
    if "c" in study.metrics and row.get("c_class"):
        cells["class of c"] = f"{row['c_class']} ({row['c_class_pt']})"
    if "rmse_pct" in study.metrics and row.get("is_accepted") is not None:
        cells["accepted"] = "yes" if row["is_accepted"] else "no"
    return cells


def _described(rows: list[Row]) -> list[dict[str, str]]:
    """Each different set of observations once, under the first model that used it."""
    found: dict[tuple[str, ...], dict[str, str]] = {}
    for row in sorted(
        rows, key=lambda row: (row["sample"], "is_published" in row, row["source"], row["model"])
    ):
        if row["period"] == "all" and row["source"] != "pooled":
            cells = {"n": _number(row, "n", 0)} | {
                name: _number(row, f"observed_{name}", 2) for name in _DESCRIBED
            }
            source = f" ({row['source']})" if "is_published" in row else ""
            found.setdefault(
                (row["sample"], *cells.values()),
                {"sample": row["sample"] + source, "of": row["model"]} | cells,
            )
    return list(found.values())


def _remarks(fits: list[Row]) -> Iterator[str]:
    """Each reason and warning once, with the fits that it concerns."""
    remarks: dict[str, dict[str, list[str]]] = {}
    for row in fits:
        reason = row["no_fit_reason"]
        remark = (
            f"No {row['scale']} fit ({reason})" if reason else row["warning"] and f"Marked ({row['warning']})"
        )
        if remark:
            periods = remarks.setdefault(remark, {}).setdefault(row["model"], [])
            if row["n"] and row["grouping"] != "all":
                periods.append(f"by {row['grouping']}" if row["period"] == "all" else row["period"])
    for remark, models in remarks.items():
        yield f"{remark}: {'; '.join(' '.join((model, ', '.join(p))).strip() for model, p in models.items())}."


def _held_out(scores: list[Row], asked: SplitBy) -> Iterator[str]:
    used = sorted(
        {row["split"] for row in scores if row["source"] == "local" and row["sample"] == "validation"}
    )
    if used:
        yield f"Held out: {'; '.join(_SPLITS[name] for name in used)}."
    if asked != SplitBy() and set(used) - {"years", "cutoff"}:
        yield "The study's own split would leave too little of this record on one side."
    if not used and any(row["source"] == "local" for row in scores):
        yield "The split leaves no data to validate on."


def _trends(study: Study, code: str, tested: list[Row], shares: list[Row]) -> Iterator[Block]:
    if not tested:
        yield "No trend test: the monthly series is too short, or there are no coefficients to estimate it with."
        return
    rows = [
        {
            "component": row["component"],
            "source": row["source"],
            "period": f"{row['start_month']:%Y-%m} to {row['end_month']:%Y-%m}",
            "n": str(row["n"]),
            "Sneyers U": _number(row, "sneyers_u", 2),
            "seasonal z": _number(row, "seasonal_z", 2),
            "Hirsch-Slack z": _number(row, "hirsch_slack_z", 2),
            "Sen, per decade (95%)": "{} ({} to {})".format(
                *(_number(row, f"slope_{name}_mj_m2", 3) or "?" for name in ("per_decade", "low", "high"))
            ),
            "verdict": row["verdict"],
        }
        for row in tested
    ] + [
        {"component": t.component, "source": "published", "period": t.period, "Sneyers U": f"{t.sneyers_u:g}"}
        for t in study.published_trends
        if t.station == code
    ]
    yield Table(f"Trends of the monthly series from {tested[0]['method']} (MJ/m² a day)", rows)
    yield Table(
        "Components of that series by calendar month (MJ/m² a day)",
        [
            {name: _number(row, name, 0 if name == "month" else 1) for name in row if name != "station_id"}
            for row in shares
        ],
    )
