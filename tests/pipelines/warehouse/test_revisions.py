"""What a user or a provider changes in a file takes effect, and can be taken back."""

import random
from datetime import date, timedelta

import pytest

from pipelines.errors import UsageError
from pipelines.warehouse.forgetting import forget
from tests.support.measurements import at, bdmep, hours, portal, put, query, value
from tests.support.sequences import sequences
from tests.support.warehouse import run_stages
from tests.support.zips import zipped

FARM = 'station = "FARM"\nlatitude = -15.8\nlongitude = -47.9\n'
ISSUE = "INMET_CO_DF_A001_BRASILIA_01-01-2021_A_{:02}-01-2021.CSV"


def day(number):
    return date(2021, 1, 1) + timedelta(number)


def table(rows):
    """Of Tmax by the day's number; None is an empty cell."""
    return "date;tmax;\n" + "".join(f"{day(n)};{'' if v is None else v};\n" for n, v in sorted(rows.items()))


def merge(home, grain="days", **options):
    return run_stages(home, stages=[f"raw_{grain}"], **options)


def undo(home, name, latest_only=True, grain="days"):
    return merge(home, grain, prepare=lambda db: forget(home, db, [name], latest_only))


def stored(home):
    rows = query(
        home, "select date - date '2021-01-01', tmax_c from internal.raw_days where tmax_c is not null"
    )
    return dict(rows)


def save(home, rows, name="farm.csv"):
    put(home, name, table(rows))
    return merge(home)


@pytest.fixture
def home(home):
    put(home, "station.toml", FARM)
    return home


def test_blanked_and_deleted_values_go_are_counted_and_can_come_back(home):
    year = {n: 20 + n % 9 for n in range(120)}
    save(home, year)
    edited = {n: None if day(n).month == 3 else v for n, v in year.items() if day(n).month != 4}
    outcome = save(home, edited)["stations"]
    assert stored(home) == {n: year[n] for n in range(59)}
    assert "61 values went" in outcome.summary and 'forget --latest "inbox/farm.csv"' in outcome.notes[0]
    assert value(home, "select last_date from stations") == date(2021, 2, 28)
    assert query(home, "select status from files order by revision") == [("skipped",), ("loaded",)]
    assert save(home, {0: 1}, "other.csv")["stations"].figures["values_removed"] == 0
    undo(home, "other.csv", latest_only=False)
    undo(home, "farm.csv")
    assert stored(home) == year


def test_a_corrected_date_leaves_nothing_behind(home):
    save(home, {0: 20, 1: 21, 2: 22, 3: 23, 900: 24})
    save(home, {0: 20, 1: 21, 2: 22, 3: 23, 4: 24})
    assert sorted(stored(home)) == [0, 1, 2, 3, 4]
    assert value(home, "select last_date from stations") == day(4)


def test_a_window_replaces_only_its_own_span(home):
    save(home, dict.fromkeys(range(10), 20))
    save(home, {5: 30, 7: None, 14: 30})
    assert stored(home) == dict.fromkeys(range(5), 20) | {5: 30, 14: 30}


@pytest.mark.parametrize("ending", ["2021-01-0", "2021-01-04;2"])
def test_a_cut_off_copy_erases_nothing(home, ending):
    whole = "date;tmax\n" + "".join(f"{day(n)};{20 + n}\n" for n in range(9))
    for text in (whole, whole[: whole.index("2021-01-04")] + ending):
        put(home, "farm.csv", text)
        outcome = merge(home)["stations"]
    assert stored(home) == {n: 20 + n for n in range(9)}
    assert "cut off" in outcome.notes[0]


@pytest.mark.parametrize("corrected", range(31, 35))
def test_a_correction_saved_under_a_new_name_wins_and_is_mentioned(home, corrected):
    save(home, {0: 30, 1: 25, 2: 25})
    (home.inbox / "farm.csv").unlink()
    outcomes = save(home, {0: corrected, 1: 25}, "corrected.csv")
    assert stored(home) == {0: corrected, 1: 25, 2: 25}
    assert "1 more values differ" in outcomes["raw_days"].summary


def test_to_touch_a_file_does_not_make_it_newer(home):
    save(home, {0: 30})
    save(home, {0: 31}, "corrected.csv")
    save(home, {0: 30})
    assert stored(home) == {0: 31}


@pytest.mark.parametrize("names", [("2021.zip", "2021.zip"), ("2021.zip", "2021 (1).zip")])
def test_a_later_issue_of_the_archive_blanks_values(home, names):
    def temperatures():
        return value(home, "select count(temperature_c) from hourly where date = '2021-01-01'")

    first, second = hours("2021-01-01T04", 2), hours("2021-01-01T04", 3)
    for hour in range(10, 15):
        second[at(f"2021-01-01T{hour}")]["t"] = None
    for name, rows in zip(names, (first, second), strict=True):
        put(home, name, zipped({ISSUE.format(len(rows) // 24): portal(rows)}))
        outcome = merge(home, "hours")["stations"]
    assert (temperatures(), outcome.figures["values_removed"]) == (19, 5)
    undo(home, names[1], grain="hours")
    assert (temperatures(), value(home, "select count(*) from hourly")) == (24, 48)


def test_an_earlier_issue_that_arrives_late_fills_no_blank(home):
    later = {end: row | {"t": None} for end, row in hours("2021-01-01T04", 3).items()}
    for rows in (later, hours("2021-01-01T04", 2)):
        put(home, ISSUE.format(len(rows) // 24), portal(rows))
        merge(home, "hours")
    assert query(home, "select count(*), count(temperature_c) from hourly") == [(72, 0)]


def test_another_order_from_bdmep_under_the_same_name_keeps_the_first(home):
    for column in ("INSOLACAO TOTAL, DIARIO(h)", "TEMPERATURA MAXIMA, DIARIA(°C)"):
        put(home, "dados_83377_D.csv", bdmep([column], {"2021-01-01": [8]}))
        merge(home)
    assert query(home, "select sunshine_h, tmax_c from internal.raw_days") == [(8, 8)]


@pytest.mark.parametrize("grows_meanwhile", [False, True])
def test_a_corrected_sidecar_takes_the_files_earlier_versions_along(home, grows_meanwhile):
    rows = {n: 20 + n for n in range(16)}
    for first in (0, 3):
        save(home, {n: rows[n] for n in range(first, first + 10)})
    put(home, "station.toml", FARM.replace("FARM", "RIGHT"))
    save(home, {n: rows[n] for n in range(6, 16)}) if grows_meanwhile else merge(home)
    assert query(home, "select station_id, first_date from stations") == [("RIGHT", day(0))]


def test_another_stations_table_under_the_same_name_leaves_the_first_alone(home):
    save(home, {n: 20 + n for n in range(9)})
    put(home, "station.toml", FARM.replace("FARM", "OTHER"))
    save(home, {n: 35 - n for n in range(9)})
    assert query(home, "select station_id, count(*) from internal.raw_days group by 1 order by 1") == [
        ("FARM", 9),
        ("OTHER", 9),
    ]


@pytest.mark.parametrize("is_window", [False, True])
def test_a_growing_file_is_stored_about_twice(home, is_window):
    noise = random.Random(0)
    rows = {n: round(noise.uniform(15, 35), 3) for n in range(-3000, 12)}
    for night in range(12):
        save(home, {n: rows[n] for n in range(-3000 + night * is_window, night + 1)})
    sizes = [path.stat().st_size for path in home.readings.iterdir()]
    assert sum(sizes) < 2.3 * max(sizes)
    assert stored(home) == rows
    (home.inbox / "farm.csv").unlink()
    undo(home, "farm.csv")
    assert stored(home) == {n: v for n, v in rows.items() if n < 11}
    with pytest.raises(UsageError, match="cannot go back further"):
        undo(home, "farm.csv")


class Intentions:
    """What the user meant: each file's successive states, of (when it was saved, value) by day."""

    def __init__(self):
        self.states, self.contents = {}, {}

    def save(self, name, rows, when):
        states = self.states.setdefault(name, [{}])
        # The days that a window has left behind stay.
        outside = {n: said for n, said in states[-1].items() if n < min(rows)}
        states.append(outside | {n: (when, v) for n, v in rows.items() if v is not None})
        self.contents[name] = rows

    def values(self):
        said = sorted((when, n, v) for states in self.states.values() for n, (when, v) in states[-1].items())
        return {n: v for _, n, v in said}


@sequences(6)
def test_any_sequence_of_arrivals_edits_and_forgets_gives_what_the_user_meant(home, seed):
    rng, meant, done = random.Random(seed), Intentions(), []

    def some(first, count):
        return {n: round(rng.uniform(15, 35), 2) for n in range(first, first + count)}

    def write(name, rows):
        meant.save(name, rows, len(done))
        put(home, name, table(rows))

    for step in range(12):
        actions = ["arrive", "edit", "edit", "grow", "move on", "cut", "rename", "undo", "forget"]
        action = rng.choice(actions) if meant.contents else "arrive"
        name = rng.choice(sorted(meant.contents)) if action != "arrive" else f"{step}.csv"
        rows = meant.contents.get(name, {})
        done.append((action, name))
        if action == "arrive":
            write(name, some(rng.randrange(350, 375), 20))
        elif action == "edit":
            changed, *others = rng.sample(sorted(rows)[1:-1], 3)
            edited = rows | some(changed, 1) | {others[0]: None}
            write(
                name,
                {n: v for n, v in edited.items() if n not in (others[1], rng.choice([max(rows), -1]))}
                | {max(rows) - 1: 25.0},
            )
        elif action == "grow":
            write(name, rows | some(max(rows) + 1, 3))
        elif action == "move on":
            write(name, dict(sorted(rows.items())[3:]) | some(max(rows) + 1, 4))
        elif action == "rename":
            (home.inbox / name).unlink()
            del meant.contents[name]
            write(f"{step}.csv", rows | some(min(rows), 1))
        elif action == "cut":
            whole = table(rows)
            put(home, name, whole[: whole.index(str(day(sorted(rows)[4]))) + 7])
            meant.states[name].append(meant.states[name][-1])
        else:
            del meant.contents[name]
            meant.states[name] = meant.states[name][:-1] if action == "undo" else [{}]
        undo(home, name, action == "undo") if action in ("undo", "forget") else merge(home)
        assert stored(home) == meant.values(), done
