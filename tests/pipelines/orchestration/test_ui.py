"""`irradia ui` as an operator meets it: real processes, and a real browser."""

import os
import socket
import subprocess
import sys
import time
from datetime import date

import psutil
import pytest
from filelock import FileLock

from pipelines.demo.weather import SimulatedStation
from pipelines.warehouse.publishing import open_published
from tests.support.browser import CHROMIUM, chromium
from tests.support.servers import addresses, closed_port, write_settings
from tests.support.stations import drop_station

PATIENCE_S = 300


def eventually(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.5)


@pytest.fixture
def served(home, tmp_path):
    """The running command and its address."""
    with closed_port() as nowhere:
        with closed_port() as url:
            port = url.split(":")[2]
        command = [sys.executable, "-m", "pipelines", "ui", "--home", home.root, "--port", port]
        write_settings(home, download=addresses(nowhere), nightly={"sensor_interval_s": 1})
        # A proxy that is meant for downloads must not come between Dagster's services.
        environment = os.environ | {"http_proxy": nowhere, "https_proxy": nowhere, "no_proxy": ""}
        log = tmp_path / "ui.log"
        with log.open("w") as output:
            ui = psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT, env=environment)
        try:
            eventually(lambda: url in log.read_text() or ui.poll() is not None, "the page")
            assert ui.poll() is None
            yield ui, url, log
        finally:
            if ui.poll() is None:
                ui.terminate()
                ui.wait(60)
            print(log.read_text())


@pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH")
def test_a_dropped_file_leads_to_a_run_coefficients_and_health_on_the_page(home, served):
    from playwright.sync_api import expect

    site = SimulatedStation("Z101", "SIMULATED <b> [CERRADO](X) `1`", -16.0, -49.0, 800.0)
    ui, url, log = served
    drop_station(home, site=site, last=date(2020, 12, 30))
    eventually((home.state / "dagster" / "cards.json").exists, "the run and the card")
    with open_published(home) as db:
        fitted = db.value(
            "select value from coefficients where station_id = 'Z101' and model = 'hargreaves' "
            "and source = 'local' and scale = 'daily' and grouping = 'all'"
        )
        reason = db.value("select reason from station_health")
    assert fitted == pytest.approx(0.18, abs=0.005)

    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.context.set_default_timeout(60_000)
        page.goto(f"{url}/assets/station_card?view=partitions")
        page.get_by_placeholder("Filter by name").fill("cerrado")
        page.get_by_text("Z101 SIM").locator("visible=true").first.click()
        page.get_by_text(reason).wait_for()
        expect(page.get_by_text(f"a = {fitted:.4g}", exact=True)).to_be_visible()
        page.get_by_text("Show Markdown").click()
        plot = page.get_by_alt_text("Clearness index by day")
        assert plot.evaluate("image => image.decode().then(() => image.naturalWidth)") > 500
        expect(page.locator("strong", has_text=site.name)).to_be_visible()
        page.get_by_role("button", name="Close").click()
        page.get_by_role("link", name="Runs").click()
        page.get_by_text("Success").wait_for()
        expect(page.get_by_text("inbox", exact=True)).to_have_count(1)

        page.goto(f"{url}/assets/station_health?view=checks")
        page.get_by_text("All 1 records had ended by").first.wait_for()
        with page.expect_popup() as table:
            page.get_by_role("link", name="/irradia/stations").click()
        expect(table.value.get_by_role("row").last).to_contain_text(f"{site.name}")
        table.value.get_by_role("link", name="Z101").click()
        table.value.get_by_text(reason).wait_for()

        page.goto(f"{url}/assets/daily?view=checks&checkDetail=few_hours")
        with page.expect_popup() as results:
            page.get_by_role("link", name="/irradia/quality/few_hours.html").click()
        expect(results.value.locator("h1")).to_contain_text("Too few hours")

    home.settings_file.write_text("[helth]")
    eventually(lambda: "failed" in log.read_text(), "the typo's message")

    services = ui.children(recursive=True)
    listening = {c.laddr.ip for s in services for c in s.net_connections() if c.status == "LISTEN"}
    assert listening and listening <= {"127.0.0.1", "::ffff:127.0.0.1"}
    ui.terminate()
    assert ui.wait(60) == 0
    assert "health" in log.read_text().partition("helth")[2] and "Traceback" not in log.read_text()
    assert not [s for s in services if s.is_running() and s.status() != psutil.STATUS_ZOMBIE]


def test_a_service_stops_when_its_parent_is_gone(tmp_path):
    (tmp_path / "service.py").write_text("import time\nprint('up', flush=True)\ntime.sleep(600)")
    command = [sys.executable, "-m", "pipelines.orchestration.supervised", "service"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **pipes) as service:
        assert service.stdout.readline().strip() == b"up"
        service.stdin.close()
        assert service.wait(30) != 0


def test_a_busy_port_and_a_second_ui_are_refused(cli, home):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        arguments = ("ui", "--home", home.root, "--port", taken.getsockname()[1])
        busy = cli(*arguments)
        with FileLock(home.state / "ui.lock"):
            second = cli(*arguments)
    assert (busy.exit_code, second.exit_code) == (1, 1)
    assert "--port" in busy.output
    assert "already running" in second.output
