"""Compares what a refresh found in the simulated network with the truth."""

from collections.abc import Mapping
from dataclasses import dataclass

from pipelines.database import Database
from pipelines.demo.network import MINUTES, Fault, Truth

_COEFFICIENT = """
    select value from coefficients
    where station_id = ? and model = ? and name = ?
        and study = 'default' and source = 'local' and scale = 'daily' and grouping = 'all'
"""
_REJECTED = "select count(*) > 0 from rejections where station_id = ? and end_utc = ? and variable = ?"
_DAYS_KEPT = "select count(global_mj_m2) from daily where station_id = ? and date between ? and ?"
_PERIOD = """
    select kind, coalesce(format('{:+g} h', shift_h::double), format('{:.2f}', ratio)), start_date, end_date
    from sensor_periods
    where station_id = $1 and is_suspect and start_date <= $3 and end_date >= $2
    order by least(end_date, $3) - greatest(start_date, $2) desc
"""
_FILE = "select last_date from files where station_id = ? and status = 'loaded' and message is not null"
_FILLED = """
    select count(*) as days, sqrt(avg((best.global_mj_m2 - truth.global_mj_m2) ** 2)) as rmse_mj_m2
    from best_daily as best inner join truth using (station_id, date)
    where station_id = ? and date between ? and ? and method <> 'measured'
"""


@dataclass(frozen=True)
class Line:
    station_id: str
    planted: str
    found: str


def compare(truth: Truth, db: Database) -> list[Line]:
    """A line for each law and each fault of the simulation."""
    observatory, pyranometer = next(iter(truth.pairs.items()))
    fitted_at = {
        "angstrom_prescott": observatory,
        "hargreaves": pyranometer,
        "diffuse_linear": MINUTES.station_id,
    }
    lines = []
    for model, station in fitted_at.items():
        planted = truth.coefficients[model]
        found = {name: db.value(_COEFFICIENT, [station, model, name]) for name in planted}
        lines.append(Line(station, f"{model}: {_shown(planted)}", _shown(found) or "no fit"))
    rejected = sum(db.value(_REJECTED, list(hour[:3])) for hour in truth.bad_hours)
    lines.append(Line("several", f"{len(truth.bad_hours)} impossible hourly values", f"{rejected} rejected"))
    return lines + [Line(fault.station_id, *_of_fault(fault, truth, db)) for fault in truth.faults]


def _shown(coefficients: Mapping[str, float | None]) -> str:
    return ", ".join(f"{name} = {value:.3f}" for name, value in coefficients.items() if value is not None)


def _of_fault(fault: Fault, truth: Truth, db: Database) -> tuple[str, str]:
    window, dates = [fault.station_id, fault.start, fault.end], f"{fault.start} to {fault.end}"
    if fault.kind == "times_ten":
        return f"ten times too high, {dates}", f"{db.value(_DAYS_KEPT, window)} of those days kept"
    if fault.kind == "cut_off":
        last = db.value(_FILE, window[:1])
        return f"file cut off on {fault.start}", f"named; rows to {last} kept" if last else "missed"
    if fault.kind in ("low", "clock"):
        periods = ["{} {}, {} to {}".format(*row) for row in db.rows(_PERIOD, window)]
        size = f"{fault.size:+g} h" if fault.kind == "clock" else fault.size
        return f"{fault.kind} {size}, {dates}", periods[0] if periods else "missed"
    days, error = db.frame(_FILLED, window, truth=truth.daily).row(0)
    found = f"{days} days estimated, RMSE {error:.1f} MJ/m²" if days else "not filled"
    return f"{fault.kind.replace('_', ' ')}, {dates}", found
