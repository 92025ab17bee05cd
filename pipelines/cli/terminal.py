"""What a refresh shows on the terminal: progress bars, then a short summary."""

import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager

from pipelines.cli.printing import printable
from pipelines.engine.run import Request
from pipelines.errors import IrradiaError, Undelivered, UsageError
from pipelines.home import Home
from pipelines.orchestration.refresh import Refreshed, refresh
from pipelines.orchestration.session import Edit, Listener

_MOST_NOTES = 20


class _Plain(Listener):
    def waiting(self) -> None:
        print("Another refresh is running in this home; waiting for it.", file=sys.stderr, flush=True)


@contextmanager
def _listener() -> Iterator[Listener]:
    if not sys.stderr.isatty():
        yield _Plain()
        return
    from rich import progress as rich
    from rich.console import Console

    columns = (rich.TextColumn("{task.description}"), rich.BarColumn(), rich.TimeElapsedColumn())
    tasks: dict[str, rich.TaskID] = {}

    class Bars(_Plain):
        def progress(self, stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage.replace("_", " "))
            bars.update(tasks[stage], completed=done, total=total)

    with rich.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bars:
        yield Bars()


@contextmanager
def undelivered_warns() -> Iterator[None]:
    try:
        yield
    except Undelivered as error:
        print(f"Warning: {error}", file=sys.stderr)


def report_failure(home: Home, what: str, error: Exception) -> None:
    from pipelines.orchestration import webhook

    with undelivered_warns():
        webhook.report_failure(home, what, str(error))


def show_refresh(
    home: Home, request: Request | None = None, *, prepare: Edit | None = None, amend: Edit | None = None
) -> Refreshed:
    """Refresh with progress bars, and print what happened. A failure goes to the webhook too."""
    try:
        with _listener() as listener:
            result = refresh(home, request, prepare=prepare, amend=amend, listener=listener)
    except IrradiaError as error:
        if not isinstance(error, UsageError):
            report_failure(home, "refresh", error)
        raise
    notes = [note for outcome in result.outcomes.values() for note in outcome.notes]
    for note in notes[:_MOST_NOTES]:
        first, _, rest = printable(note).partition("\n")
        print(first, *([textwrap.indent(rest, "    ")] if rest else []), sep="\n")
    if len(notes) > _MOST_NOTES:
        print(f'... and {len(notes) - _MOST_NOTES} more: irradia sql "from files where message is not null"')
    if notes:
        print()
    lines = {name.replace("_", " "): o.summary for name, o in result.outcomes.items() if o.summary}
    for name, summary in lines.items():
        print(f"{name:{max(map(len, lines))}}  {summary}")
    if not result.is_published:
        print(f"Nothing new: no file was read, and {home.published} is up to date.")
    elif result.is_until_daily:
        print(f"Published {home.published}, with fits and estimates as they were.")
    elif request and request.until_daily:
        print(f"Published {home.published}, with the fits and estimates too: they had been left unfinished.")
    else:
        print(f"Published {home.published}")
    return result
