"""Sets Irradia up in ./.venv from the lock file, then runs something. It needs only Python and pip.

python3 bootstrap.py demo    any irradia command
python3 bootstrap.py test    the tests; further arguments go to pytest
python3 bootstrap.py         only the set-up
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
TOOLS = ROOT / ".tools"


def run(*command: object, **environment: str) -> None:
    status = subprocess.call([str(word) for word in command], cwd=ROOT, env={**os.environ, **environment})
    if status:
        sys.exit(status)


def uv(*arguments: object) -> None:
    """Runs uv, which installs the lock file in seconds, from the package index that pip is set to use."""
    pip = [sys.executable, "-m", "pip"]
    if not (TOOLS / "uv").exists():
        run(*pip, "install", "--quiet", "--disable-pip-version-check", "--target", TOOLS, "uv")
    asked = subprocess.run([*pip, "config", "get", "global.index-url"], capture_output=True, text=True)
    index = os.environ.get("UV_DEFAULT_INDEX") or os.environ.get("PIP_INDEX_URL") or asked.stdout.strip()
    run(TOOLS / "bin" / "uv", "--quiet", *arguments, **({"UV_DEFAULT_INDEX": index} if index else {}))


def set_up() -> None:
    inputs = b"".join((ROOT / name).read_bytes() for name in ("requirements.lock", "pyproject.toml"))
    wanted, stamp = hashlib.sha256(inputs + bytes(ROOT)).hexdigest(), VENV / "irradia-set-up"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing Irradia and its dependencies into .venv ...", file=sys.stderr, flush=True)
    uv("venv", "--allow-existing", "--python", sys.executable, VENV)
    # Less than half of the libraries' code is ever imported, and Python compiles that once if it may.
    compiling = ["--compile-bytecode"] if sys.dont_write_bytecode else []
    uv("pip", "install", "--python", VENV, *compiling, "-r", "requirements.lock", "-e", ROOT)
    stamp.write_text(wanted)
    activate = PROGRAMS / "activate" if os.name == "nt" else f"source {PROGRAMS / 'activate'}"
    print(f"To have the 'irradia' command in this shell: {activate}\n", file=sys.stderr, flush=True)


def main(arguments: list[str]) -> None:
    if not (3, 11) <= sys.version_info[:2] <= (3, 14):
        sys.exit(
            f"Irradia needs Python 3.11 to 3.14, and this is {sys.version.split()[0]}. "
            "Dagster and Great Expectations do not run on anything newer."
        )
    set_up()
    if arguments[:1] == ["test"]:
        # A file's tests share their fixtures, so they stay in one process.
        spread = ["--numprocesses=auto", "--dist=loadfile", "--no-loadscope-reorder"]
        # Every core has a process already, so the spare threads of BLAS would only spin.
        run(PROGRAMS / "python", "-m", "pytest", *spread, *arguments[1:], OMP_NUM_THREADS="1")
    elif arguments:
        sys.exit(subprocess.call([str(PROGRAMS / "irradia"), *arguments]))


if __name__ == "__main__":
    main(sys.argv[1:])
