"""Columns that the rules need and that depend on more than one row. Frames are sorted by station and time."""

from datetime import timedelta

import polars as pl

from pipelines.settings.quality import QualitySettings


def for_hours(hours: pl.DataFrame) -> pl.DataFrame:
    """Adds the runs of equal values, and how far a temperature stands from its neighbours in time."""
    is_same_station = pl.col("station_id") == pl.col("station_id").shift()
    follows = is_same_station & (pl.col("end_utc").diff() == timedelta(hours=1))
    now = pl.col("temperature_c")
    before = pl.when("follows").then(now.shift())
    after = pl.when(pl.col("follows").shift(-1)).then(now.shift(-1))
    rise, fall = now - before, now - after
    lit = pl.when((pl.col("extraterrestrial_mj_m2") > 0) & (pl.col("global_mj_m2") > 0)).then("global_mj_m2")
    # An hour's extremes lie between its two readings, or near them.
    both = now.is_not_null() & before.is_not_null()
    return (
        hours.lazy()
        .with_columns(follows=follows.fill_null(False))
        .with_columns(
            equal_temperature_hours=_run_length(now),
            equal_radiation_hours=_run_length(lit),
            spike_c=pl.when(rise * fall > 0).then(pl.min_horizontal(rise.abs(), fall.abs()).round(1)),
            tmax_overshoot_c=pl.when(both).then((pl.col("tmax_c") - pl.max_horizontal(now, before)).round(1)),
            tmin_undershoot_c=pl.when(both).then(
                (pl.min_horizontal(now, before) - pl.col("tmin_c")).round(1)
            ),
        )
        .collect()
    )


def gross_days_nearby(gross: pl.DataFrame, settings: QualitySettings) -> pl.DataFrame:
    """For each day near one of the `gross` days, which have an hour of gross excess: how many are near it."""
    reach = settings.spread_window_days
    return (
        gross.join(pl.DataFrame({"offset": range(-reach, reach + 1)}), how="cross")
        .group_by("station_id", "origin", pl.col("date") + pl.duration(days="offset"))
        .len("gross_days_nearby")
    )


def _run_length(value: pl.Expr) -> pl.Expr:
    """The length of the unbroken run of equal values that each row is part of."""
    row = pl.int_range(pl.len(), dtype=pl.Int32)
    starts = ~(pl.col("follows") & (value == value.shift())).fill_null(False)
    first = pl.when(starts).then(row).forward_fill()
    last = pl.when(starts.shift(-1, fill_value=True)).then(row).backward_fill()
    return last - first + 1
