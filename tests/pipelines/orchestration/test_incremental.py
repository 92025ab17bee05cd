"""However files come and go, the tables are those of one refresh from scratch."""

import json
import os
import random
import shutil

import pytest

from pipelines.home import Home
from pipelines.warehouse.forgetting import forget
from pipelines.warehouse.publishing import open_published
from tests.support.homes import copied
from tests.support.measurements import BRASILIA, at, bdmep, differing, hours, portal, put, snapshot
from tests.support.warehouse import run_stages
from tests.support.zips import zipped

SITES = [
    BRASILIA,
    BRASILIA | {"code": "A002", "latitude": -15.6},
    BRASILIA | {"code": "A003", "longitude": -48.3},
]


def random_file(rng):
    """A few months around New Year, so that files overlap each other and the edges of years."""
    first, days = at(rng.choice(["2020-09-01", "2020-11-20", "2021-01-01"])), rng.choice([45, 122, 150])
    clearness = {day: random.Random(day).uniform(0.25, 0.72) for day in range(1, 367)}
    rows = hours(first.isoformat(), days, kt=1, site=(site := rng.choice(SITES)))
    if rng.random() < 0.25:
        sunshine = {
            f"{end:%Y-%m-%d}": [round(20 * (clearness[end.timetuple().tm_yday] - 0.22) + rng.random(), 1)]
            for end in rows
        }
        return bdmep(["INSOLACAO TOTAL, DIARIO(h)"], sunshine)
    for end, row in rows.items():
        kt = clearness[end.timetuple().tm_yday] + rng.uniform(-0.02, 0.02)
        row["kj"] = row["kj"] and rng.choices([round(row["kj"] * kt, 1), None, 30000], [500, 2, 1])[0]
        row["tmax"] = round(row["tmax"] + 8 * kt, 1)
        if at("2020-12-31T18") <= end <= at("2021-01-01T08"):
            row["t"] = 21
    data = portal(rows, site | {"latitude": site["latitude"] + rng.choice([0, 0.01])})
    # Between files of the same date the order of arrival decides, which a refresh from scratch lacks.
    saved = (rng.randint(2022, 2025), rng.randint(1, 12), rng.randint(1, 28), rng.randrange(24), 0, 0)
    return zipped({"member.csv": data}, saved=saved) if rng.random() < 0.3 else data


@pytest.mark.parametrize("seed", range(int(os.environ.get("IRRADIA_SEQUENCES", 2))))
def test_any_sequence_of_arrivals_revisions_and_forgets(home, tmp_path, seed):
    rng = random.Random(seed)
    versions = {}
    for step in range(6):
        action = rng.choice(["arrive", "revise", "forget"]) if step > 1 else "arrive"
        if action == "forget" and len(versions) > 1:
            name = rng.choice(sorted(versions))
            (home.inbox / name).unlink()
            del versions[name]
            run_stages(home, prepare=lambda db, name=name: forget(home, db, [f"inbox/{name}"]))
            continue
        for name in (
            [rng.choice(sorted(versions))] if action == "revise" else [f"{step}a.csv", f"{step}b.csv"]
        ):
            data = random_file(rng)
            versions.setdefault(name, []).append((data, put(home, name, data).stat().st_mtime))
        run_stages(home)

    # A path's earlier versions are part of what was given, so they are read, and nothing else is done, first.
    scratch = Home(tmp_path / "scratch")
    for name, contents in versions.items():
        for data, saved in contents:
            os.utime(put(scratch, name, data), (saved, saved))
            run_stages(scratch, stages=["files"]) if data is not contents[-1][0] else None
    run_stages(scratch)
    expected = snapshot(scratch)
    assert expected["coefficients"] and expected["rejections"]
    assert differing(snapshot(home), expected) == []


@pytest.fixture
def copy_of_demo(demo_home, tmp_path):
    return copied(demo_home, tmp_path)


def test_a_changed_threshold_is_applied_from_the_stored_values(copy_of_demo, demo_home):
    shutil.rmtree(copy_of_demo.inbox)
    copy_of_demo.settings_file.write_text("[quality]\nclearness_max = 0.7\n")
    outcomes = run_stages(copy_of_demo, until_daily=True)
    assert "raw_hours" not in outcomes
    changed = differing(snapshot(copy_of_demo), snapshot(demo_home))
    assert {"daily", "rejections"} <= set(changed)
    assert "hourly" not in changed


def test_only_the_station_year_that_changed_is_redone(copy_of_demo):
    put(copy_of_demo, "new.csv", portal(hours("2021-03-01T04", 3)))
    outcomes = run_stages(copy_of_demo, until_daily=True)
    assert outcomes["files"].figures["files_read"] == 1
    assert outcomes["raw_hours"].figures == {"rows_written": 72, "station_years_redone": 1}
    assert outcomes["raw_days"].figures["station_years_redone"] == 0


@pytest.mark.parametrize(("arrives", "redone"), [("2021-06-01T04", {2021}), ("2021-01-01T01", {2020, 2021})])
def test_the_year_before_is_checked_again_only_for_hours_near_new_year(home, arrives, redone):
    def checked():
        with open_published(home) as db:
            return set(db.rows("select part, fingerprint from internal.stage_parts where stage = 'hourly'"))

    put(home, "2020.csv", portal(hours("2020-12-20T00", 12)))
    put(home, "2021.csv", portal(hours("2021-03-01T04", 3)))
    run_stages(home, until_daily=True)
    before = checked()
    put(home, "new.csv", portal(hours(arrives, 3)))
    run_stages(home, until_daily=True)
    assert {json.loads(part)[1] for part, _ in checked() - before} == redone
