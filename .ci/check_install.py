"""Installs Irradia elsewhere, from a wheel or a git URL, and runs a refresh, a study and the UI."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

LOCK = Path(__file__).resolve().parents[1] / "requirements.lock"
UI_PATIENCE_S = 120


def asset_names(port: int) -> set[str]:
    request = urllib.request.Request(
        f"http://127.0.0.1:{port}/graphql",
        json.dumps({"query": "{ assetNodes { assetKey { path } } }"}).encode(),
        {"Content-Type": "application/json"},
    )
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=10) as reply:
            return {node["assetKey"]["path"][-1] for node in json.load(reply)["data"]["assetNodes"]}
    except OSError:
        return set()


def check_ui(irradia: Path, home: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with (home.parent / "ui.log").open("w+") as log:
        ui = subprocess.Popen([irradia, "ui", "--home", home, "--port", str(port)], stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + UI_PATIENCE_S
            while not {"daily", "coefficients", "published"} <= asset_names(port):
                if ui.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f"The UI did not list the assets:\n{Path(log.name).read_text()}")
                time.sleep(1)
        finally:
            ui.terminate()
            ui.wait(60)


def main(source: str) -> None:
    for name in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE"):
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        irradia, home = Path(folder, "env", "bin", "irradia"), Path(folder, "home")
        subprocess.run(["uv", "venv", "--quiet", "--python", sys.executable, "env"], check=True)
        subprocess.run(["uv", "pip", "install", "--quiet", "--python", "env", "-c", LOCK, source], check=True)
        if taken := [name for name in ("sql", "dagster_home") if any(Path("env").glob(f"lib/*/*/{name}"))]:
            sys.exit(f"It installs {' and '.join(taken)} at the top level, where other packages do too.")
        subprocess.run([irradia, "demo", "--home", home], check=True, stdout=subprocess.DEVNULL)
        pairs = "select min(station_id) as id from station_pairs"
        answer = subprocess.check_output([irradia, "sql", "--home", home, "--format", "json", pairs])
        if not (station := json.loads(answer)[0]["id"]):
            sys.exit("The installed pipeline paired no station.")
        subprocess.run(
            [irradia, "study", "campos", "--home", home, "--station", station],
            check=True,
            stdout=subprocess.DEVNULL,
        )
        check_ui(irradia, home)
    print(f"{Path(source).name}: refresh and ui work outside the checkout.")


if __name__ == "__main__":
    main(sys.argv[1])
