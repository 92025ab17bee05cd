"""The demo's home, which simulated and real data never share."""

from datetime import date

from pipelines.errors import UsageError
from pipelines.home import Home

#: Health is judged just after the simulated data end; today, every station would have ended.
AS_OF = date(2021, 1, 15)
_LABEL = "SIMULATED.txt"


def is_demo(home: Home) -> bool:
    return (home.root / _LABEL).exists()


def claim(home: Home) -> None:
    """Labels a new or empty folder as the demo's; refuses one that holds anything else."""
    if is_demo(home):
        return
    if home.root.exists() and (home.root.is_file() or any(path.is_file() for path in home.root.rglob("*"))):
        raise UsageError(
            f"{home.root} is in use, and simulated data must not mix with real data. "
            "Give the demo a new folder with --home."
        )
    home.root.mkdir(parents=True, exist_ok=True)
    (home.root / _LABEL).write_text("'irradia demo' made this home. Its stations are simulated.\n")
