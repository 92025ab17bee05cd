"""Tells one release's code from another's, so that an upgrade redoes what it affects and no more."""

import hashlib
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent.parent


@cache
def code_fingerprint(patterns: tuple[str, ...]) -> str:
    """A hash of the installed files that match these glob patterns."""
    digest = hashlib.sha256()
    for pattern in patterns:
        paths = sorted(path for path in _ROOT.glob(pattern) if path.is_file() and path.suffix != ".pyc")
        if not paths:
            raise FileNotFoundError(f"no code matches {pattern!r}")
        for path in paths:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:24]
