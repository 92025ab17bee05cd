"""The next published file is a whole copy of the warehouse, whatever it was begun from."""

from contextlib import closing

import numpy as np
import pytest

from pipelines.warehouse import publishing
from pipelines.warehouse.publishing import Draft


@pytest.mark.parametrize("seed", range(20))
def test_a_begun_draft_ends_equal_to_the_warehouse(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(publishing, "_BLOCK_BYTES", 16)
    monkeypatch.setattr(publishing, "_FLUSHED_BYTES", 3000)
    # The larger files are compared in several stretches at once.
    size = 200 if seed % 2 else 30_000
    random, source, target = np.random.default_rng(seed), tmp_path / "work", tmp_path / "irradia.duckdb"
    shared = random.integers(0, 256, size, np.uint8)
    target.write_bytes(shared[: random.integers(size)].tobytes())
    shared[random.integers(0, size, 4)] = 0
    source.write_bytes(shared[: random.integers(size)].tobytes())
    with closing(Draft(target)) as draft:
        draft.begin()
        draft.publish(source)
    assert target.read_bytes() == source.read_bytes()
    assert {*tmp_path.iterdir()} == {source, target}


@pytest.mark.parametrize("is_begun", [False, True])
def test_the_draft_of_a_killed_refresh_is_no_obstacle(tmp_path, is_begun):
    source, target, left = (tmp_path / name for name in ("work", "irradia.duckdb", ".irradia.duckdb.part"))
    source.write_bytes(b"new")
    left.write_bytes(b"of a killed refresh")
    left.chmod(0o444)
    draft = Draft(target)
    if is_begun:
        draft.begin()
    draft.publish(source)
    assert target.read_bytes() == b"new"


def test_a_draft_that_is_not_published_leaves_nothing(tmp_path):
    (target := tmp_path / "irradia.duckdb").write_bytes(b"old")
    with closing(Draft(target)) as draft:
        draft.begin()
    assert [*tmp_path.iterdir()] == [target] and target.read_bytes() == b"old"


@pytest.mark.parametrize("can_start_a_child", [True, False])
def test_a_large_file_is_replaced_whether_or_not_a_child_can_hold_it(
    tmp_path, monkeypatch, can_start_a_child
):
    monkeypatch.setattr(publishing, "_SLOW_TO_FREE_BYTES", 1)
    if not can_start_a_child:
        monkeypatch.setenv("PATH", str(tmp_path))
    (source := tmp_path / "work").write_bytes(b"new")
    (target := tmp_path / "irradia.duckdb").write_bytes(b"old")
    Draft(target).publish(source)
    assert target.read_bytes() == b"new" and {*tmp_path.iterdir()} == {source, target}
