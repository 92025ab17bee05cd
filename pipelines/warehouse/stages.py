"""The stages from files to months."""

from pipelines.quality.rules import RULES, settings_of
from pipelines.sources.reading import Grain
from pipelines.stage import Stage

TRACKER_SETTINGS = ("tracker_clear_sky_share", "tracker_diffuse_fraction", "tracker_direct_w_m2")
EXCESS_SETTINGS = ("excess_kj_m2", "gross_excess_kj_m2")
#: Settings that shape the evidence, beyond those that the rules name.
_ALSO_READS = {"minute": TRACKER_SETTINGS, "day": ("spread_window_days",)}
_EVERY_LEVEL_READS = ("disabled", "warn_above_share", "warn_incomplete_above_share")


def _code(modules: str, tables: str, steps: str = "", views: str = "") -> tuple[str, ...]:
    folders = {
        "pipelines/warehouse/{}.py": modules,
        "sql/tables/{}.sql": tables,
        "sql/steps/{}.sql": steps,
        "sql/views/{}.sql": views,
    }
    return tuple(folder.format(name) for folder, names in folders.items() for name in names.split())


def _raw(grain: Grain, *after: str) -> Stage:
    return Stage(
        f"raw_{grain}s",
        "warehouse",
        f"Each station's {grain}s, one value per time and variable, merged from its files by precedence.",
        f"pipelines.warehouse.raw:update_raw_{grain}s",
        after=("stations", *after),
        code=(
            "solar_models/sun.py",
            *_code("raw merging correcting geometry", f"raw_{grain}s disagreements"),
        ),
    )


def _quality(*names: str) -> tuple[str, ...]:
    return tuple(f"quality.{name}" for name in names)


def _checked(name: str, level: Grain, module: str, after: tuple[str, ...], code: tuple[str, ...]) -> Stage:
    return Stage(
        name,
        "warehouse",
        f"The {level}s that pass the {level} rules, which Great Expectations enforces.",
        f"pipelines.warehouse.{module}:update_{name}",
        after=after,
        code=("pipelines/quality/*.py", "sql/tables/flags.sql", f"pipelines/warehouse/{module}.py", *code),
        settings=_quality(*settings_of(level), *_ALSO_READS.get(level, ()), *_EVERY_LEVEL_READS),
        view=name,
        checks={rule.name: rule.description for rule in RULES if rule.level == level},
    )


STAGES: tuple[Stage, ...] = (
    Stage(
        "files",
        "ingest",
        "The ledger of files by content. Reads what is new in the inbox and in the paths named.",
        "pipelines.warehouse.files:update_files",
        always=True,
    ),
    Stage(
        "stations",
        "ingest",
        "Each station's position and time zone, and each file's station and status.",
        "pipelines.warehouse.stations:update_stations",
        after=("files",),
        code=(
            *(f"pipelines/sources/{name}.py" for name in ("known", "layouts", "naming", "sidecar")),
            *_code("stations registry precedence", "files sources stations", "date_stations"),
        ),
        view="stations",
        checks={"new_files_load": "No new file was refused."},
    ),
    _raw("minute"),
    _checked(
        "minutely",
        "minute",
        "minutes",
        ("raw_minutes",),
        _code("", "hours_from_minutes", "minutes_to_check sum_minutes", "checked_minutes"),
    ),
    _raw("hour", "minutely"),
    _checked(
        "hourly", "hour", "hours", ("raw_hours",), _code("", "", "hours_to_check", "checked_hours hourly")
    ),
    Stage(
        "day_sums",
        "warehouse",
        "Valid hours summed into local days, with how complete each day is.",
        "pipelines.warehouse.days:update_day_sums",
        after=("hourly",),
        code=_code("days", "days_from_hours", "sum_hours"),
        settings=_quality(*EXCESS_SETTINGS),
    ),
    _raw("day"),
    _checked("daily", "day", "days", ("day_sums", "raw_days"), _code("", "days", "days_to_check keep_days")),
    _raw("month"),
    _checked(
        "monthly",
        "month",
        "days",
        ("daily", "raw_months"),
        _code("", "months", "months_to_check keep_months"),
    ),
)
