"""Every real sample, against its own bytes: each is split here plainly, with columns by position."""

import csv
import re
from dataclasses import replace
from datetime import datetime, timedelta

import openpyxl
import pytest

from pipelines.sources.known import SONDA_STATIONS
from pipelines.warehouse.publishing import open_published
from tests.support.layouts import read_text
from tests.support.warehouse import run_stages

PORTAL = {
    2: "rain_mm",
    3: "pressure_hpa",
    6: "global_mj_m2",
    7: "temperature_c",
    8: "dew_point_c",
    9: "tmax_c",
}
PORTAL |= {10: "tmin_c", 11: "dew_point_max_c", 12: "dew_point_min_c", 13: "humidity_max_pct"}
PORTAL |= {14: "humidity_min_pct", 15: "humidity_pct", 16: "wind_direction_deg", 17: "wind_gust_m_s"}
PORTAL |= {18: "wind_speed_m_s"}
WEB = {2: "temperature_c", 3: "tmax_c", 4: "tmin_c", 5: "humidity_pct", 8: "dew_point_c", 11: "pressure_hpa"}
WEB |= {
    14: "wind_speed_m_s",
    15: "wind_direction_deg",
    16: "wind_gust_m_s",
    17: "global_mj_m2",
    18: "rain_mm",
}

# file: separator, the stamp's columns and their format, and each grain's variables by column
SAMPLES = {
    "portal/*A001*": (";", (0, 1), "%Y/%m/%d %H%M UTC", {"hour": PORTAL}),
    "portal/*A772*": (";", (0, 1), "%Y/%m/%d %H%M UTC", {"hour": PORTAL}),
    "portal_resaved/*A307*": (";", (0, 1), "%d/%m/%Y %H:%M", {"hour": PORTAL}),
    "portal_resaved/ex1*": (";", (0, 1), "%d/%m/%Y %H:%M", {"hour": PORTAL}),
    "bdmep/*A803_H*": (
        ";",
        (0, 1),
        "%Y-%m-%d %H%M",
        {"hour": {3: "pressure_hpa", 7: "global_mj_m2", 9: "temperature_c", 21: "wind_speed_m_s"}},
    ),
    "bdmep/*A001_D*": (
        ";",
        (0,),
        "%Y-%m-%d",
        {"day": {1: "rain_mm", 3: "dew_point_c", 4: "tmax_c", 6: "tmin_c", 10: "wind_speed_m_s"}},
    ),
    "bdmep/*83696_D*": (
        ";",
        (0,),
        "%Y-%m-%d",
        {"day": {2: "sunshine_h", 3: "rain_mm", 4: "tmax_c", 6: "tmin_c", 7: "humidity_pct"}},
    ),
    "bdmep/*83698_M*": (
        ";",
        (0,),
        "%Y-%m-%d",
        {"month": {5: "sunshine_h", 6: "cloud_tenths", 8: "rain_mm", 10: "pressure_hpa", 11: "tmax_c"}},
    ),
    "bdmep_old/83004*": (
        ";",
        (1, 2),
        "%d/%m/%Y %H%M",
        {
            "hour": {4: "temperature_c", 12: "wind_speed_m_s", 14: "cloud_tenths"},
            "day": {3: "rain_mm", 6: "tmax_c", 7: "tmin_c", 13: "sunshine_h", 17: "humidity_pct"},
        },
    ),
    "bdmep_old/INMET*": (
        ";",
        (1, 2),
        "%d/%m/%Y %H%M",
        {"day": {3: "rain_mm", 4: "tmax_c", 5: "tmin_c", 6: "sunshine_h"}},
    ),
    "web_table/gen*": (";", (0, 1), "%d/%m/%Y %H%M", {"hour": WEB}),
    "web_table/BOM*": (";", (0, 1), "%d/%m/%Y %H%M", {"hour": WEB}),
    "web_table/PATOS*": (
        ";",
        (0, 1),
        "%d/%m/%Y %H%M",
        {
            "hour": {2: "temperature_c", 7: "cloud_tenths"},
            "day": {8: "sunshine_h", 9: "tmax_c", 10: "tmin_c", 11: "rain_mm"},
        },
    ),
    "sonabra/*": (
        ",",
        (1, 2),
        "%d/%m/%Y %H",
        {"hour": {3: "temperature_c", 15: "wind_speed_m_s", 16: "wind_direction_deg", 18: "global_mj_m2"}},
    ),
    "sonda/*ED.csv": (
        ";",
        (3,),
        "%Y-%m-%d %H:%M:%S",
        {"minute": {5: "global_w_m2", 6: "direct_normal_w_m2", 11: "temperature_c", 15: "wind_speed_m_s"}},
    ),
    "sonda/*DQC.csv": (";", (3,), "%Y-%m-%d %H:%M:%S", {"minute": {5: "global_flag", 7: "diffuse_flag"}}),
    "sonda/*.dat": (
        ",",
        (1,),
        "%Y-%m-%d %H:%M:%S",
        {"minute": {5: "global_w_m2", 6: "direct_normal_w_m2", 7: "diffuse_w_m2"}},
    ),
    "sonda/*.tab": (
        "\t",
        (0,),
        "%Y-%m-%dT%H:%M",
        {"minute": {2: "global_w_m2", 6: "direct_normal_w_m2", 10: "diffuse_w_m2", 20: "pressure_hpa"}},
    ),
}


def stamped_rows(path, separator, stamp_columns, form):
    # The piece after the last line end is nothing, or a row that was cut off.
    lines = path.read_text("latin-1").split("\n")
    for row in csv.reader(lines[:-1] if path.suffix == ".dat" else lines, delimiter=separator):
        try:
            yield datetime.strptime(" ".join(row[at] for at in stamp_columns), form), row
        except (ValueError, IndexError):
            continue


def expected(cell, variable, grain, stamp):
    if not re.search(r"\d", cell) or cell == "-9999":
        return None
    value = float(cell.replace(",", "."))
    if variable.endswith("_flag"):
        return float("2" in cell)
    if (variable, grain) == ("sunshine_h", "month"):
        return value / stamp.day
    return value / 1000 if variable == "global_mj_m2" else value


@pytest.mark.parametrize("pattern", SAMPLES)
def test_a_sample_gives_the_values_in_its_bytes(shared_data, pattern):
    [path] = (shared_data / "layouts").glob(pattern)
    *shape, grains = SAMPLES[pattern]
    rows, reading = list(stamped_rows(path, *shape)), read_text(path.read_bytes(), name=path.name)
    assert reading.tables.keys() == grains.keys()
    for grain, variables in grains.items():
        times = [
            {
                "minute": at + timedelta(minutes=1),
                "hour": at,
                "day": at.date(),
                "month": at.date().replace(day=1),
            }[grain]
            for at, _ in rows
        ]
        table = reading.tables[grain]
        assert table.to_series().to_list() == sorted(set(times))
        for column, variable in variables.items():
            wanted = {
                time: expected(row[column], variable, grain, at)
                for time, (at, row) in zip(times, rows, strict=True)
                if row[column]
            }
            wanted = [wanted.get(time) for time in table.to_series()]
            assert table[variable].to_list() == pytest.approx(wanted, abs=1e-9), variable


def test_the_farms_spreadsheet(shared_data):
    path = shared_data / "layouts" / "own" / "fazenda_2019.xlsx"
    _, *rows = openpyxl.load_workbook(path).active.values
    days = read_text(path.read_bytes()).tables["day"]
    assert days["date"].to_list() == [row[0].date() for row in rows]
    for column, variable in {2: "rain_mm", 3: "global_mj_m2", 8: "tmax_c", 9: "tmin_c"}.items():
        assert days[variable].to_list() == pytest.approx([row[column] for row in rows])


@pytest.mark.parametrize("name", ["CatalogoEstacoesAutomaticas.csv", "CatalogoEstacoesConvencionais.csv"])
def test_a_catalogue_gives_every_station(shared_data, name):
    path = shared_data / "layouts" / "catalogue" / name
    _, *rows = csv.reader(path.read_text().splitlines(), delimiter=";")
    listed = {one.station_id: (one.name, one.latitude) for one in read_text(path.read_bytes()).catalogue}
    assert listed == {row[7]: (" ".join(row[0].split()), float(row[3].replace(",", "."))) for row in rows}


def test_the_built_in_sonda_stations_are_where_the_providers_table_puts_them(shared_data):
    listed = read_text((shared_data / "layouts" / "catalogue" / "sonda_stations.csv").read_bytes()).catalogue
    assert {one.station_id: replace(one, name=None) for one in listed} == {
        code: replace(one, name=None) for code, one in SONDA_STATIONS.items()
    }


def test_all_the_samples_load_but_those_that_name_their_cause(shared_data, home):
    run_stages(home, shared_data / "layouts", stages=("files", "stations"))
    with open_published(home) as db:
        refused = db.rows(
            "select parse_filename(path), message from files where status <> 'loaded' order by 1"
        )
    causes = {"83387.txt": "error page", "generatedBy_react-csv.csv": "does not name its station"}
    assert [name for name, _ in refused] == sorted(causes)
    assert all(causes[name] in message for name, message in refused)
