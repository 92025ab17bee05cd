"""Scores as rows of `internal.metrics`, and the estimates behind them."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from pipelines.modelling.blocks import Block, as_frame, only, rounded, with_stations
from pipelines.modelling.method import FitStation, Method
from solar_models.catalogue import Model
from solar_models.inputs import Index, Table
from solar_models.metrics import CLASSES, class_index, is_accepted, score_groups
from solar_models.splits import Split
from solar_models.sun import Array


def scored(
    method: Method,
    model: Model,
    points: Table,
    split: Split,
    samples: Mapping[str, Array],
    period: Index | None = None,
    periods: Sequence[str] = ("all",),
) -> list[Block]:
    """A row for each site and sample of estimates; given each point's `period`, for each period too."""
    observed, site = points[model.target], points["site"]
    if method.score == "ratio":
        observed = observed / points[model.base]
        samples = {sample: estimated / points[model.base] for sample, estimated in samples.items()}
    group = site if period is None else site * len(periods) + period
    order = slice(None) if period is None else np.argsort(group, kind="stable")
    observed, group = observed[order], group[order]
    blocks = []
    for sample, estimated in samples.items():
        groups, scores = score_groups(observed, estimated[order], group, method.percent_of)
        sites, places = np.divmod(groups, len(periods))
        keys = {"site": sites, "period": np.array(periods, object)[places], "sample": sample}
        blocks.append(keys | {"split": split.name[np.searchsorted(site, sites)]} | scores)
    return blocks


def held_out(
    model: Model,
    points: Table,
    split: Split,
    estimated: Array,
    period: Index | None = None,
    periods: Sequence[str] = ("all",),
) -> Block:
    """Rows of `internal.study_estimates`."""
    rows = {
        "site": points["site"],
        "period": periods[0] if period is None else np.array(periods, object)[period],
        "split": split.name,
        "date": points["date"],
        "observed_mj_m2": points[model.target],
        "estimated_mj_m2": estimated,
        "base_mj_m2": points[model.base],
    }
    return only(rows, np.isfinite(estimated))


def estimates_frame(blocks: Sequence[Block], sites: Sequence[FitStation]) -> pl.DataFrame:
    """With their stations, and rounded."""
    return with_stations(rounded(as_frame(blocks)), sites)


def metrics_frame(blocks: Sequence[Block], method: Method, sites: Sequence[FitStation]) -> pl.DataFrame:
    """With their stations and classes, and rounded."""
    rows = with_stations(rounded(as_frame(blocks)), sites)
    if rows.is_empty():
        return pl.DataFrame()
    classes = {}
    for metric, bands in CLASSES.items():
        index = class_index(metric, rows[metric].to_numpy())
        for suffix, place in (("class", 1), ("class_pt", 2)):
            classes[f"{metric}_{suffix}"] = pl.Series([*(band[place] for band in bands), None]).gather(index)
    accepted = pl.Series(is_accepted(rows["rmse_pct"].to_numpy(), rows["mbe_pct"].to_numpy()))
    if_monthly = pl.when(pl.col("scale") == "monthly").then(accepted)
    return rows.with_columns(**classes, is_accepted=if_monthly, quantity=pl.lit(method.score))
