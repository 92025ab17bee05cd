"""`station_health` on the terminal."""

from collections.abc import Sequence
from datetime import date

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pipelines.cli.printing import printable, write_rows
from pipelines.database import Database
from pipelines.errors import UsageError, suggestion
from pipelines.health.overview import COLUMNS, Row, headline, health_rows, is_archive
from pipelines.outputs.finding import mainland_codes, search
from pipelines.outputs.periods import findings

_STYLES = {
    "faulty": "red",
    "late": "yellow",
    "silent": "yellow",
    "incomplete": "yellow",
    "rejecting": "yellow",
    "ok": "green",
    "ended": "dim",
}
_VARIABLES = ("radiation", "sunshine", "temperature", "humidity", "rain", "wind", "pressure")
_HEADINGS = ("Station", "Name", "Status", "Since", "Why, and what to do")
_MOST_SHOWN = 30


def print_status(
    db: Database, asked: Sequence[str], states: Sequence[str], every: bool, as_of: date | None, output: str
) -> None:
    """The named stations in full; with none, a line a station, worst first."""
    if as_of:
        db.execute("set variable as_of = ?", [as_of])
    rows = health_rows(db)
    if states:
        codes = set(mainland_codes(db, states))
        rows = [row for row in rows if row["station_id"] in codes]
    if asked:
        rows = [row for station in asked for row in _find(db, rows, station)]
    # Names and reasons are users' text, so nothing is read as markup.
    console = Console(markup=False, emoji=False, highlight=False)
    if output != "table":
        names = [*dict.fromkeys((*COLUMNS, *(rows[0] if rows else ())))]
        write_rows(output, names, ([row[name] for name in names] for row in rows))
    elif asked:
        for row in rows:
            _print_station(console, db, _printable(row))
    elif rows:
        _print_network(console, [_printable(row) for row in rows], every)
    elif db.value("select count(*) from internal.health_settings"):
        console.print("No station has data by that day." if as_of else "No station has data yet.")
    else:
        console.print("Health has not been judged yet. Run 'irradia refresh' with no --until.")


def _printable(row: Row) -> Row:
    return {name: printable(cell) if isinstance(cell, str) else cell for name, cell in row.items()}


def _find(db: Database, rows: list[Row], station: str) -> list[Row]:
    """By its code, or else all those with these words in their name."""
    health = {row["station_id"]: row for row in rows}
    if row := health.get(station) or health.get(station.upper()):
        return [row]
    first = db.value("select first_date from stations where station_id in (?, ?)", [station, station.upper()])
    if first:
        raise UsageError(f"No health for station '{station}' there on that day. Its data start on {first}.")
    named = set(search(db, station)["station_id"]) if station.strip() else set()
    if found := [row for row in rows if row["station_id"] in named]:
        return found
    raise UsageError(f"No station '{station}' has data. {suggestion(station.upper(), health)}")


def _print_network(console: Console, rows: list[Row], every: bool) -> None:
    console.print(headline(rows))
    shown = rows if every else rows[:_MOST_SHOWN]
    table = Table(*_HEADINGS, box=box.SIMPLE_HEAD, pad_edge=False)
    table.columns[1].max_width = 24
    for column in (0, 2, 3):
        table.columns[column].no_wrap = True
    for row in shown:
        why = Text(row["reason"])
        why += Text(f" {row['action']}", "cyan") if row["action"] else ""
        why += Text(f" This week, {row['this_week']}.", "bold") if row["this_week"] else ""
        cells = (
            row["station_id"],
            _name(row),
            (row["status"], _STYLES[row["status"]]),
            str(row["since_date"] or ""),
        )
        table.add_row(*map(Text.assemble, cells), why)
    console.print(table)
    if hidden := rows[len(shown) :]:
        console.print(f"{len(hidden)} more stations: irradia status --all")
    for change in ("new", "recovered"):
        if codes := [row["station_id"] for row in hidden if f"{change}:" in (row["this_week"] or "")]:
            console.print(f"Among them, {change} this week: {', '.join(codes)}")
    last = max(row["last_file_date"] for row in rows)
    if is_archive(rows) and last < rows[0]["as_of_date"]:
        console.print(f"To judge the stations when their files ended: irradia status --as-of {last}")
    console.print(f"One station in full: irradia status {shown[0]['station_id']}")


def _print_station(console: Console, db: Database, row: Row) -> None:
    title = f"{row['station_id']} {_name(row)} on {row['as_of_date']}: "
    console.print(Text.assemble((title, "bold"), (row["status"], _STYLES[row["status"]])))
    shares = ((variable, row[f"{variable}_complete_pct"]) for variable in _VARIABLES)
    facts = {
        "Why": row["reason"],
        **{x: row[y] for x, y in (("What to do", "action"), ("This week", "this_week")) if row[y]},
        "Files to": row["last_file_date"],
        "Last data": row["last_data_date"],
        "Last radiation": row["last_radiation_date"],
        "Recent valid days": ", ".join(f"{name} {share:.0f}%" for name, share in shares if share is not None),
        "Days with rejections": row["rejected_pct"] is not None
        and f"{row['rejected_pct']:.0f}% (radiation {row['radiation_rejected_pct']:.0f}%)",
        "Best model": row["best_model"]
        and f"{row['best_model']}, held-out daily RMSE {row['best_model_rmse_mj_m2']:.2f} MJ/m²",
    }
    grid = Table.grid(padding=(0, 2))
    for label, value in facts.items():
        grid.add_row(label, Text(str(value or "none")))
    for period in map(_printable, findings(db, row["station_id"])):
        if period["start_date"] <= row["as_of_date"]:
            kind = (
                period["kind"]
                if period["variables"] == "radiation"
                else "{variables} {kind}".format(**period)
            )
            text = f"{kind}{'' if period['is_suspect'] else ', not suspect'}: {period['evidence']}"
            grid.add_row(f"{period['start_date']} to {period['end_date']}", Text(text))
    console.print(grid)
    console.print()


def _name(row: Row) -> str:
    place = ", ".join(filter(None, (row["name"], row["state"])))
    return f"{place} (simulated)" if row["is_simulated"] else place
