"""Finds stations by code, name, state or distance."""

import re
from collections.abc import Sequence

import polars as pl

from pipelines.database import Database
from pipelines.errors import UsageError, suggestion
from pipelines.sources.parsing.text import fold
from solar_models.places import distance_km


def known_codes(db: Database, asked: Sequence[str]) -> list[str]:
    """The stations that the user named, each once: codes in any letter case, or lists such as A001,A002."""
    codes = [code for (code,) in db.rows("select station_id from stations order by station_id")]
    spellings = {code.upper(): code for code in codes} | {code: code for code in codes}
    found = []
    for term in asked:
        for word in [term] if term in spellings else [part.strip() for part in term.split(",")]:
            code = spellings.get(word) or spellings.get(word.upper())
            if code is None:
                named = search(db, word, with_data=True).head(5).select("station_id", "name").rows()
                hint = suggestion(word.upper(), codes)
                if word and named:
                    hint = f"Give its code: {', '.join(f'{code} ({name})' for code, name in named)}."
                raise UsageError(f"This home has no data of a station {word!r}. {hint}")
            found.append(code)
    return list(dict.fromkeys(found))


def mainland_codes(db: Database, states: Sequence[str]) -> list[str]:
    """Those of the states' stations that have data."""
    inland = db.frame("from stations")
    # A file that an earlier release published does not say.
    inland = inland.filter(inland.get_column("is_mainland", default=True)).select("station_id")
    if not (codes := search(db, states=states).join(inland, "station_id")["station_id"].sort().to_list()):
        raise UsageError(f"This home has no data of a mainland station in {', '.join(states)}.")
    return codes


def search(
    db: Database,
    name: str = "",
    states: Sequence[str] = (),
    near: tuple[float, float] | None = None,
    within_km: float | None = None,
    with_data: bool = False,
) -> pl.DataFrame:
    """Known stations whose code and name hold every word of `name`; nearest first if `near` is a position."""
    found = db.frame(
        "select known.*, first_date, last_date from station_catalogue as known "
        "left join stations using (station_id) where has_data or not $with_data order by station_id",
        {"with_data": with_data},
    )
    words = re.findall(r"[^\s-]+", fold(name))
    labels = [fold(f"{code} {title or ''}") for code, title in found.select("station_id", "name").rows()]
    matches = [all(word in label for word in words) for label in labels]
    found = found.filter(pl.Series(matches, dtype=pl.Boolean))
    if states:
        wanted = [part.strip().upper() for state in states for part in state.split(",")]
        if wrong := [state for state in wanted if not re.fullmatch("[A-Z]{2}", state)]:
            raise UsageError(f"{wrong[0]!r} is no state's abbreviation: give two letters, such as GO.")
        found = found.filter(pl.col("state").is_in(wanted))
    if near:
        found = found.drop_nulls(["latitude", "longitude"])
        away = distance_km(*near, found["latitude"].to_numpy(), found["longitude"].to_numpy())
        found = found.with_columns(distance_km=away).sort("distance_km", "station_id")
        if within_km is not None:
            found = found.filter(pl.col("distance_km") <= within_km)
    return found
