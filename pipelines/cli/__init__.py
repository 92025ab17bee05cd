"""The `irradia` command. Each module of `commands` is the command of that name."""

import atexit
import functools
import gc
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from pipelines.cli import commands
from pipelines.cli.options import HomeOption
from pipelines.errors import IrradiaError, raise_if_interrupted

# Plain help: rich's takes longer to import than all the rest.
app = typer.Typer(
    no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"irradia {version('irradia')}")
        raise typer.Exit


@app.callback()
def _irradia(
    home: HomeOption = None,
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the release.")
    ] = False,
) -> None:
    """The solar radiation warehouse for Brazil.

    \b
    Examples:
      irradia demo
      irradia refresh ~/Downloads/2024.zip
      irradia sql "select * from monthly where station_id = 'A001'"

    \b
    Exit status: 0 done; 1 failed, and the published file is unchanged;
    2 wrong usage; 3 published, but a new file was refused; 130 interrupted.
    """
    if home:
        os.environ["IRRADIA_HOME"] = str(home)


def _explained(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**arguments: object) -> None:
        try:
            command(**arguments)
        except IrradiaError as error:
            print(f"Error: {error}", file=sys.stderr)
            raise typer.Exit(error.exit_status) from error
        except RuntimeError as error:
            raise_if_interrupted(error)
            raise

    return run


for _module in pkgutil.iter_modules(commands.__path__):
    _command = importlib.import_module(f"{commands.__name__}.{_module.name}").command
    app.command(_module.name)(_explained(_command))


def main() -> None:
    # On Windows a redirected stream would take the ANSI code page, which lacks characters that we print.
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8-sig" if stream is sys.stdin else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    # Dagster and Great Expectations make millions of objects as they load, and collecting garbage among them
    # at the usual rate, or at exit, takes a third as long again.
    gc.set_threshold(1_000_000, 10, 10)
    atexit.register(gc.freeze)
    app(prog_name="irradia")
