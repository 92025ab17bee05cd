"""`irradia download`: what its options ask for, and what it shows on the terminal."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from pydantic import ValidationError

from pipelines.cli.printing import printable
from pipelines.cli.terminal import report_failure, show_refresh, undelivered_warns
from pipelines.errors import IrradiaError, UsageError
from pipelines.home import Home
from pipelines.orchestration import webhook
from pipelines.orchestration.demo_home import is_demo
from pipelines.orchestration.refresh import Refreshed
from pipelines.places.asking import satellite_positions
from pipelines.settings import Settings, load_settings
from pipelines.settings.corrections import load_corrections
from pipelines.settings.download import DownloadSettings
from pipelines.sources.download.run import download, failures
from pipelines.sources.download.transfer import Progress
from pipelines.warehouse.scanning import files_under

#: The command line's choices, which replace the settings of the same names.
Asked = Mapping[str, list[str] | bool]


def asked_settings(
    stations: list[str], states: list[str], years: list[str], lists: bool, satellite: bool, places: list[str]
) -> Asked:
    """What the command's options mean. With none of them, the settings stand."""
    names_stations = bool(stations or states)
    if not (names_stations or years or satellite or places):
        return {"stations": [], "states": [], "years": [], "satellite": False, "places": []} if lists else {}
    if lists:
        raise UsageError("--lists fetches no data. Leave it out: the lists come with any INMET download.")
    asked: dict[str, list[str] | bool] = {"years": years} if years else {}
    if names_stations:
        asked |= {"stations": stations, "states": states}
    elif satellite or places:
        asked = {"stations": [], "states": [], "years": []} | ({"satellite_years": years} if years else {})
    # With no place named, --satellite is for the home's stations and the settings' places.
    asked["satellite"] = satellite and (names_stations or not places)
    if places or not satellite:
        asked["places"] = places
    return asked


def show_download(home: Home, asked: Asked) -> None:
    """Prints a line for each file, and raises if any failed."""
    settings = _settings(home, asked)
    if is_demo(home):
        raise UsageError(f"{home.root} holds simulated stations. Give real data a home of its own.")
    if not (asked or settings.download.asks_for_data):
        raise UsageError(
            "Nothing to download. Name a --station, a --state, a --year or --satellite, "
            f"or set them under [download] in {home.settings_file}."
        )
    results = []
    with _progress_bar() as progress:
        for result in download(home, settings, progress, satellite_positions(home, settings.download)):
            results.append(result)
            if result.status != "failed":
                print(printable(str(result)), flush=True)
    if failed := failures(results):
        raise IrradiaError(
            f"Not everything was downloaded; the files at hand are as they were.\n{printable(failed)}"
        )


def show_night(home: Home, asked: Asked) -> Refreshed:
    """What the schedule does, with no daemon: download, refresh even if that failed, and call the webhook."""
    try:
        is_wanted = load_settings(home).download.asks_for_data or asked
        load_corrections(home)
    except UsageError as error:
        report_failure(home, "refresh", error)
        raise
    try:
        if is_wanted:
            show_download(home, asked)
    except IrradiaError as error:
        if asked and isinstance(error, UsageError):
            raise  # Somebody is at the keyboard, and mistyped.
        report_failure(home, "download", error)
        if not (home.published.exists() or any(files_under(home.inbox, home))):
            raise
        print(f"Warning: {error}\nThe refresh goes on with the files at hand.", file=sys.stderr, flush=True)
    refreshed = show_refresh(home)
    with undelivered_warns():
        webhook.report_faulty_stations(home)
    return refreshed


def _settings(home: Home, asked: Asked) -> Settings:
    settings = load_settings(home)
    try:
        chosen = DownloadSettings.model_validate(settings.download.model_dump() | dict(asked))
    except ValidationError as error:
        raise UsageError(error.errors()[0]["msg"].removeprefix("Value error, ")) from error
    return settings.model_copy(update={"download": chosen})


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    if not sys.stdout.isatty():
        yield lambda *_: None
        return
    from rich import progress as rich

    columns = ("{task.description}", rich.BarColumn(), rich.DownloadColumn(), rich.TransferSpeedColumn())
    with rich.Progress(*columns, transient=True) as bar:
        task = bar.add_task("connecting", total=None)
        yield lambda name, held, total: bar.update(task, description=name, completed=held, total=total)
