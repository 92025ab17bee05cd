"""What a station's card shows."""

import base64
import io
import re
from typing import Any

import polars as pl
from dagster import MetadataValue

from pipelines import sql
from pipelines.database import Database
from pipelines.errors import IrradiaError
from pipelines.orchestration.metadata import table
from pipelines.outputs.periods import findings
from pipelines.outputs.rows import Row, where

_HEALTH = "from station_health where station_id = ?"
_COEFFICIENTS = """
    select model, string_agg(format('{} = {:.4g}', name, value), ', ' order by name) as fit, max(n) as days
    from coefficients
    where station_id = ? and study = 'default' and source = 'local' and scale = 'daily' and grouping = 'all'
    group by model order by model
"""
_DAYS = """
    select date, clearness_index, sunshine_h / nullif(day_length_h, 0) as sunshine
    from daily where station_id = ?
"""
_MONTHS = """
    select
        month + 14 as date, best.global_mj_m2, low_mj_m2, high_mj_m2, monthly.global_mj_m2 as measured_mj_m2
    from best_monthly as best left join monthly using (station_id, month)
    where station_id = ? order by month
"""
_IN_HEADING = ("station_id", "name", "state", "status", "reason", "action", "is_simulated", "needs_attention")
#: A card is not drawn again for these alone, so they would go stale.
_VOLATILE = ("as_of_date", "urgency_rank")


def card_versions(db: Database) -> dict[str, str]:
    """For each station, in order of urgency, a value that changes whenever its card would."""
    return dict(db.rows(sql.step("card_versions")))


def card_metadata(db: Database, station_id: str) -> dict[str, Any]:
    found = db.frame(_HEALTH, [station_id]).to_dicts()
    if not found:
        raise IrradiaError(f"No station with the code '{station_id}' has data.")
    health, periods = found[0], findings(db, station_id)
    title = " ".join(filter(None, (station_id, health["name"], health["state"] and f"({health['state']})")))
    picture = _plot(db.frame(_DAYS, [station_id]), db.frame(_MONTHS, [station_id]), periods)
    plot = (
        f"**{_as_text(title)}.** {_as_text(health['reason'])}\n\n"
        f"![Clearness index by day, and irradiation by month](data:image/png;base64,{picture})"
    )
    # A line each, since Dagster's tables leave a long text a column two words wide.
    evidence = {
        f"finding {number}": f"{row['start_date']} to {row['end_date']}, {row['variables']} {row['kind']}"
        f"{'' if row['is_suspect'] else ' (not suspect)'}. {row['evidence']}"
        for number, row in enumerate(periods, 1)
    }
    fits = db.records(_COEFFICIENTS, [station_id])
    left_out = (*_IN_HEADING, *_VOLATILE)
    figures = {name: value for name, value in health.items() if name not in left_out and value is not None}
    return {
        "station": title,
        **{name: health[name] for name in ("status", "reason", "action") if health.get(name)},
        "plot": MetadataValue.md(plot),
        **evidence,
        **({"coefficients": table(fits)} if fits else {}),
        **{name: value if isinstance(value, int | float) else str(value) for name, value in figures.items()},
    }


def _as_text(text: str) -> str:
    """A station's name must not be read as Markdown."""
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(text.split()))


def _plot(days: pl.DataFrame, months: pl.DataFrame, periods: list[Row]) -> str:
    """A small PNG in base 64."""
    from matplotlib import dates
    from matplotlib.figure import Figure
    from PIL import Image

    figure = Figure(figsize=(7, 3.6), dpi=90)
    # Fixed margins: an automatic layout would draw everything twice.
    margins = {"left": 0.09, "right": 0.98, "top": 0.92, "bottom": 0.08, "hspace": 0.35}
    by_day, by_month = figure.subplots(2, sharex=True, gridspec_kw=margins)
    column, symbol, title = "clearness_index", "Kt", "Measured clearness index by day; suspect periods in red"
    if days["sunshine"].count() and not days[column].count():
        column, symbol, title = "sunshine", "n/N", "Relative sunshine by day; no radiation is measured"
    by_day.plot(days["date"], days[column], ".", markersize=2, color="#1f77b4")
    by_day.set(ylim=(0, 1), ylabel=symbol)
    by_day.set_title(title, loc="left", fontsize=10)
    for period in where(periods, variables="radiation", is_suspect=True):
        by_day.axvspan(period["start_date"], period["end_date"], color="#d62728", alpha=0.18, linewidth=0)
    by_month.fill_between(months["date"], months["low_mj_m2"], months["high_mj_m2"], color="#ffd9a8")
    by_month.plot(months["date"], months["global_mj_m2"], color="#e07b00", linewidth=1)
    by_month.plot(months["date"], months["measured_mj_m2"], ".", markersize=4, color="#1f77b4")
    by_month.set(ylim=(0, None), ylabel="MJ/m² a day")
    title = "By month: measured (blue), and the best series with its 90% interval"
    by_month.set_title(title, loc="left", fontsize=10)
    by_month.xaxis.set_major_formatter(dates.ConciseDateFormatter(by_month.xaxis.get_major_locator()))
    drawn, content = io.BytesIO(), io.BytesIO()
    figure.savefig(drawn, format="png")
    # Dagster keeps every card that was ever drawn, and a palette takes a third of the room.
    Image.open(drawn).quantize(64).save(content, format="png")
    return base64.b64encode(content.getvalue()).decode()
