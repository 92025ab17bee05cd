"""The `raw_hours` stage. It also notes what the later stages need to redo no more than what changed."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.settings.quality import LONGEST_RUN_H
from pipelines.warehouse.growing import first_changed_month, month_fingerprints, stored_months
from pipelines.warehouse.parts import Part, as_frame
from pipelines.warehouse.raw import Merger

# A local year ends within a day of the UTC one, and the rules look this far beyond its last hour.
_REACH = timedelta(hours=LONGEST_RUN_H + 24)


def update_raw_hours(run: Run) -> Outcome:
    return _HourMerger(run).update()


class _HourMerger(Merger):
    def __init__(self, run: Run) -> None:
        super().__init__(run, "hour")
        self._last_years = {*dict(sorted(self.parts)).items()}
        self._months, made = stored_months(run.db), run.fingerprints(run.stage.name)
        self.since = {part: date.min for part in self._last_years & self._months.keys() if made.get(part)}

    def read(self, db: Database, parts: Sequence[Part]) -> dict[str, pl.DataFrame]:
        merged = super().read(db, parts)
        if (hours := merged["rows"]).is_empty():
            return merged
        turns = {datetime(year + ahead, 1, 1) for _, year in parts for ahead in (0, 1)}
        is_near = (pl.col("end_utc").is_between(turn - _REACH, turn + _REACH, "left") for turn in turns)
        months = month_fingerprints(hours, [*self._last_years.intersection(parts)])
        return merged | {
            "rows": self._changed(hours, months),
            "near_new_year": hours.filter(pl.any_horizontal(is_near)),
            "growing_years": as_frame([*months]).with_columns(months=pl.Series([*months.values()])),
        }

    def write(self, merged: dict[str, pl.DataFrame]) -> None:
        super().write(merged)
        if "near_new_year" in merged:
            self.run.db.execute(sql.step("new_year_hours"), merged=merged["near_new_year"])
            self.run.db.insert("growing_years", merged["growing_years"])

    def _changed(self, hours: pl.DataFrame, months: dict[Part, str]) -> pl.DataFrame:
        """Without the first months of a station's last year, if they are stored as they are."""
        if not (amended := [part for part in months if part in self.since]):
            return hours
        for part in amended:
            if (month := first_changed_month(self._months[part], months[part])) > 1:
                # A month in UTC may start on the local day before.
                self.since[part] = date(part[1], month, 1) - timedelta(days=1)
        kept = as_frame(amended).with_columns(since=pl.Series([self.since[part] for part in amended]))
        since = hours.select(kept.columns[:2]).join(kept, kept.columns[:2], "left", maintain_order="left")[
            "since"
        ]
        return hours.filter((hours["date"] >= since).fill_null(True))
