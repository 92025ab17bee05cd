"""Homes that are built once and shared, and copies of them to change."""

import os
import shutil

from filelock import FileLock

from pipelines.home import Home


def built_once(tmp_path_factory, name, build):
    """A home that all the test processes share. `build(home)` fills it."""
    base = tmp_path_factory.getbasetemp().resolve()
    shared = Home((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name)
    is_built = shared.root.with_suffix(".built")
    with FileLock(shared.root.with_suffix(".lock")):
        if not is_built.exists():
            shutil.rmtree(shared.root, ignore_errors=True)
            shared.inbox.mkdir(parents=True)
            build(shared)
            is_built.touch()
    return shared


def copied(home, folder):
    """A copy of the home, inside that folder."""
    return Home(shutil.copytree(home.root, folder.resolve() / "copy"))
