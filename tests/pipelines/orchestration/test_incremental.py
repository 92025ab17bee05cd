"""However files come and go, the tables are those of one refresh from scratch."""

import itertools
import json
import os
import random
import shutil
from datetime import date, timedelta
from functools import partial

import pytest

from pipelines.home import Home
from pipelines.warehouse.forgetting import forget
from tests.support.homes import copied
from tests.support.measurements import (
    BRASILIA,
    at,
    bdmep,
    differing,
    hours,
    portal,
    put,
    query,
    snapshot,
    value,
)
from tests.support.sequences import sequences
from tests.support.warehouse import run_stages
from tests.support.zips import zipped

STEPS = 6
SITES = [
    BRASILIA,
    BRASILIA | {"code": "A002", "latitude": -15.6},
    BRASILIA | {"code": "A003", "longitude": -48.3},
]
CLEARNESS = {day: random.Random(day).uniform(0.25, 0.72) for day in range(1, 367)}


def random_file(rng):
    """A few months around New Year, so that files overlap each other and the edges of years."""
    first, days = at(rng.choice(["2020-09-01", "2020-11-20", "2021-01-01"])), rng.choice([45, 122, 150])
    rows = hours(first.isoformat(), days, kt=1, site=(site := rng.choice(SITES)))
    if rng.random() < 0.25:
        sunshine = {
            f"{end:%Y-%m-%d}": [round(20 * (CLEARNESS[end.timetuple().tm_yday] - 0.22) + rng.random(), 1)]
            for end in rows
        }
        return bdmep(["INSOLACAO TOTAL, DIARIO(h)"], sunshine)
    for end, row in rows.items():
        kt = CLEARNESS[end.timetuple().tm_yday] + rng.uniform(-0.02, 0.02)
        row["kj"] = row["kj"] and rng.choices([round(row["kj"] * kt, 1), None, 30000], [500, 2, 1])[0]
        row["tmax"] = round(row["tmax"] + 8 * kt, 1)
        if at("2020-12-31T18") <= end <= at("2021-01-01T08"):
            row["t"] = 21
    rows[first + timedelta(days=rng.randrange(days), hours=15)]["kj"] = 30000
    data = portal(rows, site | {"latitude": site["latitude"] + rng.choice([0, 0.01])})
    # Between files of the same date the order of arrival decides, which a refresh from scratch lacks.
    saved = (rng.randint(2022, 2025), rng.randint(1, 12), rng.randint(1, 28), rng.randrange(24), 0, 0)
    return zipped({"member.csv": data}, saved=saved) if rng.random() < 0.3 else data


def save(home, name, data, number):
    """Dated by its number, so that a seed's files are the same on every run."""
    saved = at("2026-01-01").timestamp() + number
    os.utime(put(home, name, data), (saved, saved))


@sequences(2)
def test_any_sequence_of_arrivals_revisions_and_forgets(home, tmp_path, seed):
    rng, numbers = random.Random(seed), itertools.count()
    versions = {}
    # Every other home closes 2020 while its files reach April 2021.
    home.settings_file.write_text(settings := "[best]\nclose_above_days = 0\n" * (seed % 2))
    for step in range(STEPS):
        action = rng.choice(["arrive", "revise", "forget"]) if step > 1 else "arrive"
        names = [f"{step}a.csv", f"{step}b.csv"] if action == "arrive" else [rng.choice(sorted(versions))]
        # The later stages then have several changes to catch up with at once.
        request = {"until_daily": 0 < step < STEPS - 1 and rng.random() < 0.5}
        print(action, names, request)
        if action == "forget" and len(versions) > 1:
            (home.inbox / names[0]).unlink()
            del versions[names[0]]
            request["prepare"] = partial(forget, home, names=[f"inbox/{names[0]}"])
        else:
            for name in names:
                versions.setdefault(name, []).append((random_file(rng), next(numbers)))
                save(home, name, *versions[name][-1])
        run_stages(home, **request)

    # A path's earlier versions are part of what was given, so they are read, and nothing else is done, first.
    scratch = Home(tmp_path / "scratch")
    scratch.root.mkdir()
    scratch.settings_file.write_text(settings)
    for name, (*earlier, latest) in versions.items():
        for version in earlier:
            save(scratch, name, *version)
            run_stages(scratch, stages=["files"])
        save(scratch, name, *latest)
    run_stages(scratch)
    expected = snapshot(scratch)
    assert expected["coefficients"] and (expected["rejections"] or not expected["hourly"])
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


def checked(home, stage):
    return set(query(home, "select part, fingerprint from internal.stage_parts where stage = ?", stage))


def years_redone(home, stage, before):
    return {json.loads(part)[1] for part, _ in checked(home, stage) - before}


@pytest.mark.parametrize(("arrives", "redone"), [("2021-06-01T04", {2021}), ("2021-01-01T01", {2020, 2021})])
def test_the_year_before_is_checked_again_only_for_hours_near_new_year(home, arrives, redone):
    put(home, "2020.csv", portal(hours("2020-12-20T00", 12)))
    put(home, "2021.csv", portal(hours("2021-03-01T04", 3)))
    run_stages(home, until_daily=True)
    before = {stage: checked(home, stage) for stage in ("hourly", "daily")}
    put(home, "new.csv", portal(hours(arrives, 3)))
    run_stages(home, until_daily=True)
    assert years_redone(home, "hourly", before["hourly"]) == redone
    assert years_redone(home, "daily", before["daily"]) & {2020, 2021} == redone


def test_a_fault_spreads_into_a_year_whose_hours_are_not_checked_again(home):
    """Five gross days from 6 January reach back to 26 December, and no longer once they are forgotten."""
    spoilt = "select min(date) from daily where missing_reason = 'spreading_fault'"
    put(home, "first.csv", portal(hours("2020-12-10T04", 27)))
    run_stages(home, until_daily=True)
    before, january = checked(home, "hourly"), hours("2021-01-06T04", 5)
    for day in range(6, 11):
        january[at(f"2021-01-{day:02}T15")]["kj"] = 20000
    put(home, "january.csv", portal(january))
    run_stages(home, until_daily=True)
    assert years_redone(home, "hourly", before) == {2021}
    assert value(home, spoilt) == date(2020, 12, 26)
    (home.inbox / "january.csv").unlink()
    run_stages(home, until_daily=True, prepare=partial(forget, home, names=["inbox/january.csv"]))
    assert value(home, spoilt) is None
