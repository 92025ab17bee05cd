import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from pipelines.cli import app
from pipelines.demo.network import write_network
from pipelines.engine.run import Request
from pipelines.home import Home
from pipelines.orchestration.refresh import refresh
from pipelines.warehouse.publishing import open_published
from tests.support.homes import built_once
from tests.support.quick import with_great_expectations, without_great_expectations

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# By default the collector keeps walking the millions of objects that the libraries' imports leave.
gc.set_threshold(100_000)

#: While one process builds the shared homes for the first, another has work that needs none. The others
#: are slow, and would leave a core idle if they came last.
FIRST = ("best/test_hours.py", "test_accidents.py", "test_ui.py", "test_guides.py")


def pytest_collection_modifyitems(items):
    def place(item):
        path = item.path.as_posix()
        return next((number for number, name in enumerate(FIRST) if path.endswith(name)), len(FIRST))

    items.sort(key=place)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """Not a fixture, so that it holds for the fixtures of a module too."""
    if item.get_closest_marker("great_expectations"):
        with_great_expectations()
    else:
        without_great_expectations()


@pytest.fixture(autouse=True)
def no_home_by_default(monkeypatch, tmp_path):
    """A test that forgets --home must not touch the developer's own warehouse."""
    monkeypatch.setenv("IRRADIA_HOME", str(tmp_path / "default_home"))


@pytest.fixture
def home(tmp_path):
    """An empty home with an inbox."""
    empty = Home(tmp_path.resolve() / "home")
    empty.inbox.mkdir(parents=True)
    return empty


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real files: IRRADIA_SHARED_DATA, else ../shared/data."""
    folder = Path(os.environ.get("IRRADIA_SHARED_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not (folder / "stations").is_dir():
        pytest.skip(f"no real files in {folder}; set IRRADIA_SHARED_DATA")
    return folder.resolve()


def refresh_with_no_stand_in(home, *paths):
    with pytest.MonkeyPatch.context() as patch:
        with_great_expectations(patch.setattr)
        refresh(home, Request(paths))


@pytest.fixture(scope="session")
def real_home(tmp_path_factory, shared_data):
    """Refreshed from the real stations. Copy it before changing anything."""
    stations = shared_data / "stations"
    return built_once(tmp_path_factory, "real", lambda home: refresh_with_no_stand_in(home, stations))


@pytest.fixture(scope="session")
def demo_home(tmp_path_factory):
    """Refreshed from the simulated network. Copy it before changing anything."""

    def build(home):
        write_network(home.inbox)
        refresh_with_no_stand_in(home)

    return built_once(tmp_path_factory, "demo", build)


@pytest.fixture(scope="session")
def real_db(real_home):
    with open_published(real_home) as db:
        yield db


@pytest.fixture(scope="session")
def demo_db(demo_home):
    with open_published(demo_home) as db:
        yield db


@pytest.fixture
def cli():
    """Runs a command in this process; the result has `exit_code` and `output`."""
    return lambda *args, **options: CliRunner().invoke(
        app, list(map(str, args)), catch_exceptions=False, **options
    )


@pytest.fixture
def seed(request):
    """For `sequences`. What it prints is shown with any failure."""
    seed, test = request.param, request.node.nodeid.partition("[")[0]
    print(f"Seed {seed}. To run it again: IRRADIA_SEQUENCES={seed}-{seed} python3 bootstrap.py test {test}")
    return seed
