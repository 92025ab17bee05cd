"""The error for an argument that is none of its choices."""

from collections.abc import Collection


def require_choice(kind: str, given: object, choices: Collection[str]) -> None:
    if given not in choices:
        raise ValueError(f"unknown {kind} {given!r}: use one of {', '.join(choices)}")
