"""The stages from files to months."""

from pipelines.quality.rules import RULES
from pipelines.sources.reading import Grain
from pipelines.stage import Stage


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
        "ingest",
        f"Each station's {grain}s, one value per time and variable, merged from its files by precedence.",
        f"pipelines.warehouse.raw:update_raw_{grain}s",
        after=("stations", *after),
        code=(
            "solar_models/sun.py",
            *_code("raw merging correcting geometry", f"raw_{grain}s disagreements"),
        ),
    )


def _checked(name: str, level: Grain, module: str, after: tuple[str, ...], code: tuple[str, ...]) -> Stage:
    return Stage(
        name,
        "quality",
        f"The {level}s that pass the {level} rules, which Great Expectations enforces.",
        f"pipelines.warehouse.{module}:update_{name}",
        after=after,
        code=("pipelines/quality/*.py", "sql/tables/flags.sql", f"pipelines/warehouse/{module}.py", *code),
        settings=("quality",),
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
        "quality",
        "Valid hours summed into local days, with how complete each day is.",
        "pipelines.warehouse.days:update_day_sums",
        after=("hourly",),
        code=_code("days", "days_from_hours", "sum_hours"),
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
