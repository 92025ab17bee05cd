"""Simulated stations with known coefficients, put straight into a warehouse."""

import json

import numpy as np
import polars as pl

from pipelines.cli.study_output import every_table
from pipelines.engine.run import fingerprint
from pipelines.modelling.studies.planning import plan, station_spans
from pipelines.modelling.studies.running import run_study
from pipelines.outputs.paper.results import Results
from pipelines.outputs.paper.words import Words
from pipelines.settings import Settings
from solar_models import sun
from solar_models.inputs import MEASURED
from tests.support.warehouse import empty_database, run_alone

RESULTS = ("fits", "coefficients", "metrics", "model_ranking", "station_pairs", "chosen_fits", "trends")


def simulated_days(first="2015", until="2019", latitude=-15.0, a=0.22, b=0.55, seed=0, noise=0.03):
    """Days on which Kt = a + b·n/N and Hd/H = 1.2 − 1.4·Kt, with weather to match."""
    random = np.random.default_rng(seed)
    dates = np.arange(first, until, dtype="datetime64[D]")
    day = sun.day_of_year(dates)
    h0, length = sun.extraterrestrial_daily(latitude, day), sun.day_length(latitude, day)
    season = 0.2 * np.cos(2 * np.pi * (day - 200) / 365)
    share = np.clip(0.55 + season + random.normal(0, 0.2, len(day)), 0, 1)
    kt = a + b * share + random.normal(0, noise, len(day))
    spread = np.maximum(5 + 10 * share + random.normal(0, 1.5, len(day)), 1).round(1)
    tmin = random.normal(17, 1.5, len(day)).round(1)
    return pl.DataFrame(
        {
            "date": dates,
            "extraterrestrial_mj_m2": h0,
            "day_length_h": length,
            "global_mj_m2": kt * h0,
            "diffuse_mj_m2": np.clip(1.2 - 1.4 * kt + random.normal(0, noise, len(day)), 0.02, 1) * kt * h0,
            "sunshine_h": share * length,
            "cloud_tenths": np.clip(10 - 9 * share + random.normal(0, 1, len(day)), 0, 10),
            "tmax_c": tmin + spread,
            "tmin_c": tmin,
        }
    )


def keeping(days, *variables):
    """With the other measured variables blank."""
    return days.with_columns(pl.lit(None, pl.Float64).alias(v) for v in MEASURED if v not in variables)


def run_study_on(db, study, stations=()):
    """Runs and stores a study with no refresh; returns what it would print, as one text."""
    planned = plan(study, station_spans(db), stations)
    run_study(db, planned, Settings())
    return " ".join(" ".join(every_table(planned, Results(db, planned, Settings()), Words("en"))).split())


class Warehouse:
    """Stations' days as the aggregates would leave them, and the stages that fit models to them."""

    def __init__(self, **fits):
        self.db, self.settings = empty_database(), Settings(fits=fits)

    def put(self, code, days, latitude=-15.0, longitude=-48.0, altitude_m=1000.0, monthly_only=False):
        self.remove(code)
        own = {"station_id": pl.lit(code)}
        months = (
            days.group_by(month=pl.col("date").dt.month_start(), maintain_order=True)
            .agg(pl.when(pl.exclude("date").count() >= 0.9 * pl.len()).then(pl.exclude("date").mean()))
            .with_columns(
                **own,
                origin=pl.lit("file" if monthly_only else "days"),
                days_valid=0,
                relative_sunshine=pl.col("sunshine_h") / pl.col("day_length_h").replace(0, None),
            )
        )
        self.db.insert("months", months)
        if not monthly_only:
            self.db.insert("days", days.with_columns(**own))
        place = {"latitude": latitude, "longitude": longitude, "altitude_m": altitude_m, "utc_offset_h": -3}
        span = {"first_date": days["date"].min(), "last_date": days["date"].max()}
        about = {"station_id": code, "network": "own", "name": f"Station {code}", "is_simulated": True}
        self.db.insert("stations", pl.DataFrame(about | place | span))
        # The later stages tell by this that the station has changed.
        part = {"part": json.dumps(code), "fingerprint": fingerprint(days.hash_rows().sum(), place)}
        self.db.insert("stage_parts", pl.DataFrame({"stage": "monthly"} | part))
        return self

    def suspect(self, code, start, end):
        period = {"station_id": code, "start_date": start, "end_date": end, "kind": "low", "is_suspect": True}
        self.db.insert("sensor_periods", pl.DataFrame(period))

    def remove(self, code):
        for table in ("days", "months", "stations"):
            self.db.delete(table, pl.DataFrame({"station_id": [code]}))
        self.db.delete("stage_parts", pl.DataFrame({"stage": "monthly", "part": json.dumps(code)}))

    def refresh(self):
        """Runs both stages; returns how many stations were fitted anew."""
        refitted = run_alone("coefficients", self.db, self.settings).figures["refitted"]
        run_alone("trends", self.db, self.settings)
        return refitted

    def rows(self, view, **where):
        found = self.db.frame(f"from {view} order by all")
        return (
            found.filter(pl.col(name).eq_missing(value) for name, value in where.items()) if where else found
        )

    def one(self, view, **where):
        [row] = self.rows(view, **where).rows(named=True)
        return row
