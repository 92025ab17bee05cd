"""Tables with several rows a day: their intervals, clocks and running totals."""

import math
import random
from datetime import datetime, timedelta

import pytest

from pipelines.sources.reading import Refusal
from tests.support.layouts import FARM, read_text, values

LOCAL = f'{FARM}clock = "local"\n'
START, HOUR, DAY = datetime(2021, 3, 13), timedelta(hours=1), timedelta(days=1)


def stamps(*runs, start=START):
    """Each run is (minutes between rows, rows)."""
    for minutes, count in runs:
        for _ in range(count):
            yield (start := start + timedelta(minutes=minutes))


def read(names, rows, sidecar=LOCAL):
    lines = (";".join([f"{at:%Y-%m-%d;%H:%M:%S}", *map(str, cells)]) for at, *cells in rows)
    return read_text("\n".join([f"Data;Hora;{names}", *lines, ""]), sidecar)


def sun(end):
    return round(max(0, 800 * math.cos((end.hour + end.minute / 60 - 12.6) / 12 * math.pi)))


@pytest.mark.parametrize("stamp", ["end", "start"])
@pytest.mark.parametrize("seed", range(10))
def test_any_run_of_intervals_gives_the_same_hours_and_a_missing_row_voids_only_its_own(seed, stamp):
    chance, rows, hours, at = random.Random(seed), [], {}, START
    for minutes in chance.choices([1, 5, 10, 15, 20, 30, 60], k=4):
        for hour in range(length := chance.randint(22, 30)):
            watts, rain = chance.randint(0, 400), chance.randint(1, 9)
            ends = list(stamps((minutes, 60 // minutes), start=at))
            at += HOUR
            hours[at] = (watts * 0.0036, rain * 0.6)
            if hour == length // 2 and minutes > 3:
                ends.pop(chance.randrange(len(ends)))
                del hours[at]
            early = timedelta(minutes=minutes * (stamp == "start"))
            rows += [(end - early, watts, round(rain * minutes / 100, 2)) for end in ends]
    reading = read("Rad (W/m2);Chuva", rows[:: chance.choice([1, -1])], f'{LOCAL}stamp = "{stamp}"')
    found = {end: tuple(rest) for end, *rest in reading.tables["hour"].drop_nulls().rows()}
    assert found == {end: pytest.approx(expected) for end, expected in hours.items()}


@pytest.mark.parametrize("runs", [((30, 96), (10, 288)), ((10, 288), (30, 96)), ((60, 48), (5, 576))])
def test_a_steady_rain_is_no_running_total_when_the_step_changes(runs):
    amounts = [minutes / 100 for minutes, count in runs for _ in range(count)]
    reading = read("Chuva", zip(stamps(*runs), amounts, strict=True))
    assert (values(reading, "rain_mm"), reading.warnings) == ([0.6] * 96, ())


def test_rows_that_become_hours_apart_lose_their_totals_with_a_warning():
    reading = read("Chuva;Temp", ((at, 1, 20) for at in stamps((60, 10), (180, 10))))
    assert values(reading, "rain_mm") == [1] * 10 + [None] * 10
    assert values(reading, "temperature_c") == [20] * 20
    assert reading.warnings[0].startswith("line 12: its rows are 180 minutes apart here")


def test_off_the_hour_radiation_is_shared_and_the_rest_stays_whole():
    times = stamps((60, 3), start=START + timedelta(hours=9, minutes=45))
    reading = read("Rad (MJ/m2);Chuva;Temp", zip(times, (1, 2, 3), (4, 0, 6), (20, 21, 22), strict=True))
    assert reading.tables["hour"].rows() == [
        (START + 11 * HOUR, 1.25, 4, 20),
        (START + 12 * HOUR, 2.25, 0, 21),
        (START + 13 * HOUR, None, 6, 22),
    ]
    assert "do not end on the hour" in reading.warnings[0]


def test_a_clock_that_slips_by_seconds_and_a_row_between_steps():
    rows = [(at + timedelta(seconds=n % 3 - 1), 1) for n, at in enumerate(stamps((10, 24)))]
    assert values(read("Chuva", rows), "rain_mm") == [6] * 4
    reading = read("Chuva", sorted([*((at, 1) for at in stamps((60, 12))), (START + 5.2 * HOUR, 9)]))
    assert values(reading, "rain_mm") == [1] * 12
    assert reading.warnings[0].startswith("line 7: the time falls between two steps")


@pytest.mark.parametrize("order", [1, -1])
def test_midnight_under_the_date_that_it_ends(order):
    rows = [(at - DAY * (at.hour == 0), n) for n, at in enumerate(stamps((60, 48)))]
    table = read("Temp", rows[::order]).tables["hour"]
    assert table.rows() == [(at, n) for n, at in enumerate(stamps((60, 48)))]


def on_the_wall(at):
    """A standard time as São Paulo's clocks showed it in 2017 and 2018."""
    return at + HOUR * (datetime(2017, 10, 15) <= at < datetime(2018, 2, 17, 23))


@pytest.mark.parametrize("minutes", [60, 10])
@pytest.mark.parametrize("start", [datetime(2017, 10, 11), datetime(2018, 2, 14)])
def test_summer_time_shows_in_the_skipped_or_repeated_hour(start, minutes):
    times = list(stamps((minutes, 8 * 1440 // minutes), start=start))
    reading = read("Rad (W/m2)", ((on_the_wall(at), sun(at)) for at in times))
    assert reading.tables["hour"].equals(read("Rad (W/m2)", ((at, sun(at)) for at in times)).tables["hour"])
    assert ["summer_time = true or false" in warning for warning in reading.warnings] == [True]


def test_an_hour_lost_that_night_is_not_summer_time_if_the_sun_stays():
    times = [at for at in stamps((60, 240), start=datetime(2017, 10, 10)) if at != datetime(2017, 10, 15)]
    reading = read("Rad (W/m2)", ((at, sun(at)) for at in times))
    assert (values(reading, "end_local"), reading.warnings) == (times, ())


def test_a_file_that_lies_within_summer_is_asked_about_and_then_moved():
    times = list(stamps((60, 240), start=datetime(2017, 11, 1)))
    rows = [(on_the_wall(at), sun(at)) for at in times]
    assert "set summer_time = true" in read("Rad (W/m2)", rows).warnings[0]
    told = read("Rad (W/m2)", rows, f"{LOCAL}summer_time = true")
    assert (values(told, "end_local"), told.warnings) == (times, ())


def running(amounts, restarts):
    total = 0
    for at, amount in zip(stamps((60, len(amounts))), amounts, strict=True):
        total = amount + (0 if at.hour == restarts else total)
        yield at, round(total, 3)


@pytest.mark.parametrize("restarts", [0, 1, 10, None])
def test_a_running_total_of_rain(restarts):
    rain = [{14: 4, 15: 0.2, 40: 1, 70: 2.4}.get(hour, 0) for hour in range(96)]
    reading = read("Chuva", running(rain, restarts))
    assert values(reading, "rain_mm") == rain
    assert '"Chuva" = { running_total = false }' in reading.warnings[0]


def test_a_running_total_of_radiation():
    amounts = [round(sun(at) * 0.0036, 3) for at in stamps((60, 48))]
    assert values(read("Rad (MJ/m2)", running(amounts, 1)), "global_mj_m2") == amounts


def test_a_day_that_starts_wetter_than_the_last_one_ended():
    rain = [{3: 1, 24: 5, 50: 2}.get(hour, 0) for hour in range(120)]
    assert values(read("Chuva diária", running(rain, 1)), "rain_mm") == rain


def test_a_drizzle_is_no_running_total_and_the_sidecar_has_the_last_word():
    rain = [0.2 if 13 <= hour % 24 <= 17 else 0 for hour in range(72)]
    rows = list(zip(stamps((60, 72)), rain, strict=True))
    reading = read("Chuva acumulada", rows)
    assert (values(reading, "rain_mm"), reading.warnings) == (rain, ())
    told = read("Chuva", rows, f"{LOCAL}[columns]\nChuva = {{ running_total = true }}")
    assert (sum(values(told, "rain_mm")), told.warnings) == (pytest.approx(0.6), ())


def test_days_may_hold_a_running_total():
    text = "Data;Chuva\n2020-01-30;0\n2020-01-31;12\n2020-02-01;3\n2020-02-02;3\n2020-02-04;9\n"
    reading = read_text(text, "[columns]\nChuva = { running_total = true }")
    assert values(reading, "rain_mm") == [0, 12, 3, 0, None]


@pytest.mark.parametrize(
    ("name", "usual", "spike", "variable", "hour"),
    [
        ("Rad (W/m2)", 500, 6999, "global_mj_m2", 1.8),
        ("Rad (kJ/m2)", 30, -99.5, "global_mj_m2", 1.8),
        ("Temp", 20, 85, "temperature_c", 20),
        ("Chuva", 0, 99, "rain_mm", None),
    ],
)
def test_an_impossible_step_is_not_hidden_in_its_hour(name, usual, spike, variable, hour):
    rows = ((at, spike if n == 9 else usual) for n, at in enumerate(stamps((1, 60))))
    reading = read(name, rows)
    assert values(reading, variable) == [hour]
    assert reading.warnings[0].startswith(f"line 11: {spike} ")


def test_a_wrong_unit_is_still_named_as_such():
    with pytest.raises(Refusal, match="clearness index"):
        read("Rad (MJ/m2)", ((at, sun(at)) for at in stamps((30, 48 * 6))))


def test_what_may_be_counted_many_times_is_pointed_out():
    evening = list(running([0] * 21 + [1, 2] + [0] * 9, 1))
    assert "may be a running total" in read("Chuva", evening).warnings[0]
    assert sum(values(read("Chuva diária", evening), "rain_mm")) == 3
    assert "names an hour" in read("Chuva (mm/h)", ((at, 6) for at in stamps((10, 12)))).warnings[0]


@pytest.mark.parametrize(("offset", "is_warned"), [(0, False), (-3, True)])
def test_a_header_in_utc_agrees_with_the_local_clock_only_where_the_offset_is_zero(offset, is_warned):
    rows = "".join(f"{at:%Y-%m-%d;%H:%M};20\n" for at in stamps((60, 30)))
    reading = read_text(f"Data;Hora UTC;Temperatura\n{rows}", f"{LOCAL}utc_offset_h = {offset}\n")
    assert any("another clock" in warning for warning in reading.warnings) == is_warned
