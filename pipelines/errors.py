"""Errors whose message is meant for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class IrradiaError(Exception):
    """A failure that the message explains in full, so the command line shows no traceback."""

    exit_status = 1


class UsageError(IrradiaError):
    """A wrong argument, setting or name."""

    exit_status = 2


class Undelivered(IrradiaError):
    """The webhook did not take a message."""


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest right word, or lists the choices when none is near."""
    choices = sorted(known)
    if nearest := get_close_matches(wrong, choices, n=1, cutoff=0.5):
        return f"Did you mean '{nearest[0]}'?"
    more = ", ..." if len(choices) > 20 else ""
    return f"Known: {', '.join(choices[:20]) or 'none'}{more}."


def raise_if_interrupted(error: BaseException) -> None:
    """Lets Ctrl+C through a handler of faults. DuckDB answers it with an ordinary error."""
    if isinstance(error, RuntimeError) and str(error) == "Query interrupted":
        raise KeyboardInterrupt from None
    # A panic in a Rust library is no `Exception` either, but it is a fault.
    if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
        raise error
