"""The stages from files to months."""

from pipelines.engine.stage import STATION, STATION_YEAR, Stage
from pipelines.quality.rules import RULES, settings_of
from pipelines.sources.layouts import READERS
from pipelines.variables import Grain

TRACKER_SETTINGS = ("tracker_clear_sky_share", "tracker_diffuse_fraction", "tracker_direct_w_m2")
EXCESS_SETTINGS = ("excess_kj_m2", "gross_excess_kj_m2")
#: Settings that shape the evidence, beyond those that the rules name.
_ALSO_READS = {"minute": TRACKER_SETTINGS, "day": ("spread_window_days",)}
_EVERY_LEVEL_READS = ("disabled", "warn_above_share", "warn_incomplete_above_share")


def _raw(grain: Grain, *after: str) -> Stage:
    return Stage(
        f"raw_{grain}s",
        "warehouse",
        f"Each station's {grain}s, one value per time and variable, merged from its files by precedence.",
        "pipelines.warehouse." + ("raw_hours:update_raw_hours" if grain == "hour" else "raw:update_raw"),
        after=("stations", *after),
        part=STATION_YEAR,
        writes=(f"raw_{grain}s", "new_year_hours", "growing_years")
        if grain == "hour"
        else (f"raw_{grain}s",),
        shares={"disagreements": {"level": grain}},
        dated=(f"raw_{grain}s",),
    )


def _quality(*names: str) -> tuple[str, ...]:
    return tuple(f"quality.{name}" for name in names)


def _checked(name: str, level: Grain, module: str, after: tuple[str, ...], *writes: str) -> Stage:
    return Stage(
        name,
        "warehouse",
        f"The {level}s that pass the {level} rules, which Great Expectations enforces.",
        f"pipelines.warehouse.{module}:update_{name}",
        after=after,
        part=STATION if level == "month" else STATION_YEAR,
        writes=writes,
        shares={"flags": {"level": level}},
        dated=("flags",),
        settings=_quality(*settings_of(level), *_ALSO_READS.get(level, ()), *_EVERY_LEVEL_READS),
        has_view=True,
        page="quality/index.html",
        checks={
            r.name: f"Counts what is rejected for this: {r.description}" for r in RULES if r.level == level
        },
    )


STAGES: tuple[Stage, ...] = (
    Stage(
        "files",
        "ingest",
        "The ledger of files by content. Reads what is new in the inbox and in the paths named.",
        "pipelines.warehouse.files:update_files",
        rewrites=("ledger", "scans"),
        calls=tuple(READERS.values()),
        always=True,
    ),
    Stage(
        "stations",
        "ingest",
        "Each station's position and time zone, and each file's station and status.",
        "pipelines.warehouse.stations:update_stations",
        after=("files",),
        rewrites=("files", "sources", "stations"),
        has_view=True,
        checks={"new_files_load": "Lists the files that are refused, until they are mended or removed."},
    ),
    Stage(
        "satellite_daily",
        "warehouse",
        "The days of satellite and reanalysis products at their points, merged from their files.",
        "pipelines.warehouse.satellite:update_satellite",
        after=("files",),
        part=("tile",),
        writes=("satellite_days", "satellite_points"),
        has_view=True,
    ),
    _raw("minute"),
    _checked("minutely", "minute", "minutes", ("raw_minutes",), "hours_from_minutes"),
    _raw("hour", "minutely"),
    _checked("hourly", "hour", "hours", ("raw_hours",)),
    Stage(
        "day_sums",
        "warehouse",
        "Valid hours summed into local days, with how complete each day is.",
        "pipelines.warehouse.days:update_day_sums",
        after=("hourly",),
        part=STATION_YEAR,
        writes=("days_from_hours",),
        dated=("days_from_hours",),
        settings=_quality(*EXCESS_SETTINGS),
    ),
    _raw("day"),
    _checked("daily", "day", "days", ("day_sums", "raw_days"), "days"),
    _raw("month"),
    _checked("monthly", "month", "days", ("daily", "raw_months"), "months"),
)
