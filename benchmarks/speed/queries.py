"""The cookbook's queries on the aggregates, against one scan of the hours."""

import re
import time
from pathlib import Path

from pipelines.database import Database
from pipelines.home import Home
from pipelines.warehouse.publishing import open_published

COOKBOOK = Path(__file__).parents[2] / "docs" / "cookbook.md"
#: Reads every value once.
SCAN = "select max(columns(*)) from hourly"


def _seconds(db: Database, query: str) -> float:
    """The best of three, with the file's pages in memory."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        db.frame(query)
        times.append(time.perf_counter() - start)
    return min(times)


def slowest_query(home: Path) -> tuple[str, float, float]:
    """The slowest query's heading and seconds, and the seconds of the scan."""
    recipes = re.findall(
        r"^#+ ([^\n]+)\n(?:(?!^#).)*?```sql\n(.*?)```", COOKBOOK.read_text("utf-8"), re.S | re.M
    )
    with open_published(Home(home)) as db:
        times = {
            heading: _seconds(db, query)
            for heading, query in recipes
            if re.search(r"\b(from|join)\s+(daily|monthly|best_daily)\b", query, re.I)
        }
        heading = max(times, key=times.__getitem__)
        return heading, times[heading], _seconds(db, SCAN)
