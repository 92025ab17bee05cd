"""INMET's data by other routes: wide workbooks, dumps, other projects' tables, and copies in local time."""

import io
import json
import math
from datetime import date, datetime, timedelta

import openpyxl
import pytest

from pipelines.sources.reading import Refusal
from tests.support.layouts import read_text, values
from tests.support.measurements import PORTAL_NAMES, portal_text

HOUR = timedelta(hours=1)


def kj(end_utc):
    """A day that is light from 09 to 21 UTC, with 2000 kJ/m² at its height."""
    return max(0, round(2000 * math.cos((end_utc.hour - 15.5) * math.pi / 12)))


def copy(names, stamp, days=5, ahead_h=0):
    ends = [datetime(2021, 3, 13, 4) + at * HOUR for at in range(24 * days)]
    rows = (f"{end + ahead_h * HOUR:{stamp}};{kj(end)}" + ";22" * (names.count(";") - 2) for end in ends)
    return "\n".join([names, *rows, ""])


def local_copy(clock, **options):
    names = PORTAL_NAMES.rstrip(";").replace("Hora UTC", clock)
    return copy(names, "%d/%m/%Y;%H:%M", **({"ahead_h": -3} | options))


def wide(latitude="15°47'S", merged=False):
    rows = [["ESTAÇÃO METEOROLÓGICA AUTOMATICA DE BRASILIA/DF"], ["Alt.", "1160m"], ["Lat.", latitude]]
    rows += [["Lon.", "47°55'W"], []]
    labels = (
        ["PRECIPITAÇÃO (mm)"] * 24 + ["RADIACAO GLOBAL (KJ/M²)"] * 14 + ["PRESSÃO ATMOSFÉRICA MÁXIMA"] * 24
    )
    rows.append([None, *(None if merged and at not in (0, 24, 38) else x for at, x in enumerate(labels))])
    rows.append(["HORA UTC", *range(0, 2400, 100), *range(900, 2300, 100), *range(0, 2400, 100)])
    for day in (13, 14):
        rows.append([datetime(2015, 3, day), *range(24), "NULL", *range(1000 + day, 1013 + day), *[890] * 24])
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("merged", [False, True])
def test_a_wide_workbook_gives_each_column_its_hour(merged):
    reading = read_text(wide(merged=merged), name="_DF_A001_BRASILIA_.xlsx")
    hours, station = reading.tables["hour"], reading.station
    assert (reading.layout, reading.warnings, hours.shape) == ("inmet_wide", (), (48, 3))
    assert hours.row(10) == (datetime(2015, 3, 13, 10), 10, 1.013)
    assert hours.row(46) == (datetime(2015, 3, 14, 22), 22, 1.026)
    assert values(reading, "global_mj_m2")[:10] == [None] * 10
    assert (station.station_id, station.name, station.state) == ("A001", "BRASILIA", "DF")
    assert (station.latitude, station.longitude, station.altitude_m) == (-15.7833, -47.9167, 1160)


@pytest.mark.parametrize("latitude, cause", [("03°52'S", "is not in DF"), ("15°79'S", "is ruined")])
def test_a_wide_workbooks_wrong_position_is_not_used(latitude, cause):
    reading = read_text(wide(latitude), name="A001.xlsx")
    assert reading.station.latitude is None and cause in reading.warnings[0]
    assert read_text(wide(), name="renamed.xlsx").station is None


DUMP = (
    "A899 2021 03 13 {} 12.5 27 25.1 25.6 24.0 60 66 58 16.0 16.5 15.5 950.0 950.4 949.9 2.0 100 5.0 {} 0.2"
)
DUMP += " / //// ///// ///// =\n"
QUERY = "Sql - SELECT * FROM cadRema WHERE RemaEstacao='a899'\nBETWEEN '2021-01-01' AND '2021-12-31'\n\n"


@pytest.mark.parametrize("query, gap", [(QUERY, " "), ("", " "), (QUERY, ";"), ("", "\t")])
def test_a_dump_is_read_by_position(query, gap):
    rows = DUMP.format(15, "2500.") + DUMP.format(16, "-3.540") + DUMP.format(17, "//////")
    reading = read_text(query + rows.replace(" ", gap))
    assert (reading.layout, reading.station.station_id, reading.warnings) == ("inmet_dump", "A899", ())
    assert values(reading, "global_mj_m2") == [2.5, -0.00354, None]
    assert reading.tables["hour"].row(0) == (
        *(datetime(2021, 3, 13, 15), 25.1, 25.6, 24.0, 60, 66, 58, 16.0, 16.5, 15.5),
        *(950.0, 2.0, 100, 5.0, 2.5, 0.2),
    )


def test_a_dumps_row_that_lost_a_field_or_its_end_is_left_out():
    rows = [DUMP.format(hour, "2500.") for hour in (13, 14, 15, 16)]
    reading = read_text(QUERY + rows[0] + rows[1].replace(" 25.6", "") + rows[2] + rows[3][:-30])
    assert [end.hour for end in values(reading, "end_utc")] == [13, 15]
    assert (
        "line 7: the file is cut off" in reading.warnings[0]
        and "line 5: the row has 27" in reading.warnings[1]
    )
    with pytest.raises(Refusal, match="with no rows"):
        read_text(QUERY)


RECORD = {"DC_NOME": "GAMA", "UF": "DF", "VL_LATITUDE": "-15.9", "VL_LONGITUDE": "-48.1", "TEM_SEN": "30"}
RECORD |= {"TEM_INS": "22.1", "PRE_MAX": "888", "RAD_GLO": "1976.600", "CHUVA": None, "CD_ESTACAO": "A046"}
RECORDS = [RECORD | {"DT_MEDICAO": "2021-03-13", "HR_MEDICAO": f"{hour}00"} for hour in (15, 16, 17)]


def as_csv(records):
    rows = [records[0], *(record.values() for record in records)]
    return "".join(",".join(cell or "" for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize("write", [as_csv, json.dumps, lambda records: json.dumps(records, indent=2)])
def test_the_apis_records_are_hours_and_no_catalogue(write):
    reading = read_text(write(RECORDS))
    assert (reading.layout, reading.catalogue, reading.warnings) == ("inmet_api", (), ())
    assert reading.tables["hour"].row(0) == (datetime(2021, 3, 13, 15), 22.1, 1.9766, None)
    assert (reading.station.station_id, reading.station.name, reading.station.latitude) == (
        "A046",
        "GAMA",
        -15.9,
    )


def test_the_apis_reply_cut_off_or_of_two_stations():
    reading = read_text(json.dumps(RECORDS)[:-40])
    assert reading.tables["hour"].height == 2 and "the file is cut off" in reading.warnings[0]
    with pytest.raises(Refusal, match="several stations"):
        read_text(json.dumps([*RECORDS, RECORDS[0] | {"CD_ESTACAO": "A001"}]))


def test_the_apis_conventional_station_has_readings_and_days():
    names = "CD_ESTACAO,DT_MEDICAO,HR_MEDICAO,TEMP_HORA,NEBU_HORA,INSO_HORA,TEMP_MED,CHUVA\n"
    reading = read_text(
        names + "82445,2000-05-17,0000,27.6,9,1.5,24.5,\n82445,2000-05-17,1200,23.8,10,,,28.1\n"
    )
    assert reading.tables["hour"].row(1) == (datetime(2000, 5, 17, 12), 23.8, 10)
    assert reading.tables["day"].rows() == [(date(2000, 5, 17), 1.5, 24.5, 28.1)]


def test_days_summed_from_the_api_keep_its_unit_or_say_so():
    days = "data,tem_max,umd_med,rad_glo\n2009-01-01,27.6,78.5,{}\n"
    assert read_text(days.format(19119.1)).tables["day"].row(0) == (date(2009, 1, 1), 27.6, 78.5, 19.1191)
    with pytest.raises(Refusal, match="too small for INMET's unit"):
        read_text(days.format(19.1))
    assert values(
        read_text(days.format(19.1), '[columns]\nrad_glo = { unit = "MJ/m2" }'), "global_mj_m2"
    ) == [19.1]


def test_base_dos_dados_is_in_utc_and_kilojoules():
    names = (
        "ano,mes,data,hora,id_estacao,pressao_atm_max,radiacao_global,temperatura_bulbo_hora,umidade_rel_hora"
    )
    reading = read_text(f"{names}\n2021,3,2021-03-13,15:00:00,A001,887.3,1976.6,22.1,70\n")
    assert (reading.layout, reading.station.station_id, reading.warnings) == ("base_dos_dados", "A001", ())
    assert reading.tables["hour"].rows() == [(datetime(2021, 3, 13, 15), 1.9766, 22.1, 70)]


@pytest.mark.parametrize("utc", ["2021-03-13 15:00:00", "2021-03-13T18:00:00Z"], ids=["base R", "readr"])
def test_brazilmets_hours_are_in_utc_however_r_wrote_them(utc):
    names = (
        "station_code,station,uf,date,hour,date_hour_utc,tair_dry_bulb_c,sr_kj_m2,sr_mj_m2,longitude_degrees"
    )
    row = f"A702,CAMPO GRANDE,MS,2021-03-13,12:00:00,{utc},22.1,1976.6,1.9766,-54.7,-20.4"
    reading = read_text(f"{names},latitude_degrees\n{row}\n")
    assert (reading.layout, reading.station.name, reading.warnings) == ("brazilmet", "CAMPO GRANDE", ())
    assert reading.tables["hour"].rows() == [(datetime(2021, 3, 13, 15), 22.1, 1.9766)]


@pytest.mark.parametrize(
    "names, cells",
    [
        ("date,tair_max_c,ws_2_m_s,sr_mj_m2,ra_mj_m2", "28.4,2.5,21.5,37.0"),
        (
            "Date,Tair_max (c),Ws_2 (m s-1),Ws_10 (m s-1),Sr (Mj m-2 day-1),Ra (Mj m-2 day-1)",
            "28.4,1.9,2.5,21.5,37",
        ),
    ],
)
def test_brazilmets_days_leave_out_what_it_computes(names, cells):
    reading = read_text(f"{names}\n2021-03-13,{cells}\n")
    assert reading.tables["day"].rows() == [(date(2021, 3, 13), 28.4, 2.5, 21.5)] and reading.warnings == ()


@pytest.mark.parametrize(
    "clock, ahead_h, sidecar, first",
    [
        ("Hora (Brasília)", -3, None, ("end_utc", 4)),
        ("Hora (Brasília)", -3, 'clock = "local"', ("end_utc", 4)),
        ("Hora (UTC-4)", -4, None, ("end_utc", 4)),
        ("Hora local", -3, None, ("end_local", 1)),
        ("Hora", -3, 'clock = "local"', ("end_local", 1)),
        ("Hora", 0, None, ("end_utc", 4)),
    ],
)
def test_a_copy_is_on_the_clock_that_it_or_its_sidecar_names(clock, ahead_h, sidecar, first):
    reading = read_text(local_copy(clock, ahead_h=ahead_h), sidecar)
    ends = reading.tables["hour"].to_series()
    assert (ends.name, ends[0].hour) == first and reading.warnings == ()


def test_a_local_copy_that_does_not_say_so_is_noticed():
    with pytest.raises(Refusal, match='clock = "local"'):
        read_text(local_copy("Hora"))
    assert "seem to be local" in read_text(local_copy("Hora UTC")).warnings[0]
    assert "clock was not used" in read_text(local_copy("Hora UTC", ahead_h=0), 'clock = "local"').warnings[0]


def test_local_hours_under_utc_dates_are_refused():
    rows = "".join(f"13/03/2021;{(hour - 3) % 24}:00;0;22;\n" for hour in range(24))
    with pytest.raises(Refusal, match="line 5: the date does not change at midnight"):
        read_text(PORTAL_NAMES.replace("UTC", "local") + "\n" + rows)


@pytest.mark.parametrize("stamp, days", [("%Y/%m/%d;%H%M UTC", 1), ("%d/%m/%Y;%H:%M", 9)])
def test_a_copy_with_only_radiation_is_in_kilojoules_whatever_its_label(stamp, days):
    reading = read_text(copy("Data;Hora UTC;RADIACAO GLOBAL (W/m²)", stamp, days))
    assert reading.layout == "inmet_portal_resaved" and max(values(reading, "global_mj_m2")) == 1.983


def test_a_table_that_is_in_watts_stays_so():
    ends = (datetime(2021, 3, 13) + at * HOUR for at in range(24 * 8))
    rows = "".join(f"{end:%Y/%m/%d;%H%M} UTC;{kj(end) // 4}\n" for end in ends)
    reading = read_text("Data;Hora UTC;RADIACAO GLOBAL (W/m²)\n" + rows)
    assert reading.layout == "table" and max(values(reading, "global_mj_m2")) == 1.782


def test_a_column_that_looks_like_a_measurement_is_mentioned():
    text = portal_text("2021/03/13;1500 UTC;2500;25;60", names=PORTAL_NAMES + "Umidade do sensor novo")
    assert "column 'Umidade do sensor novo' was not read" in read_text(text).warnings[0]
    noted = read_text(text, '[columns]\n"Umidade do sensor novo" = "humidity_pct"')
    assert values(noted, "humidity_pct") == [60] and noted.warnings == ()


def rain(*readings):
    """A conventional station's file, with three readings a day from 13 March."""
    ends = (f"2021-03-{13 + at // 3};{(0, 12, 18)[at % 3]:02}00" for at in range(len(readings)))
    rows = "".join(f"{end};6;{mm};\n" for end, mm in zip(ends, readings, strict=True))
    names = "Data Medicao;Hora Medicao;NEBULOSIDADE, HORARIA(décimos);PRECIPITACAO TOTAL, HORARIO(mm);"
    return read_text(f"Codigo Estacao: 83999\nPeriodicidade da Medicao: Horaria\n\n{names}\n{rows}")


def test_a_conventional_stations_rain_is_the_three_readings_to_12_utc():
    reading = rain(9, 9, 0.1, 5.5, 7, 0, 0, 0, 1, 2, 0, 9)
    assert reading.tables["day"].rows() == [
        (date(2021, 3, day), mm) for day, mm in ((13, None), (14, 12.6), (15, 0), (16, 3))
    ]
    assert reading.tables["hour"].columns == ["end_utc", "cloud_tenths"] and reading.warnings == ()


def test_rain_needs_all_its_readings_unless_the_gauge_is_read_once_a_day():
    reading = rain(0, 0, 1, "null", 7, 0, 1, 1, 0)
    assert values(reading, "rain_mm") == [None, None, 2] and "2021-03-14 lacks" in reading.warnings[0]
    assert values(rain("null", 4, "null", "null", 7, "null"), "rain_mm") == [4, 7]


def test_bdmeps_columns_are_known_without_its_preamble():
    names = "Data Medicao;Hora Medicao;{};\n"
    reading = read_text(names.format("RADIACAO GLOBAL(W/m²)") + "2021-03-13;1500;2500;\n")
    assert reading.tables["hour"].rows() == [(datetime(2021, 3, 13, 15), 2.5)]
    rows = "".join(f"2021-03-{day};{hour};1;\n" for day in (13, 14) for hour in ("0000", "1200", "1800"))
    assert values(read_text(names.format("PRECIPITACAO TOTAL, HORARIO(mm)") + rows), "rain_mm") == [None, 3]


def test_sondas_cgu_is_cgr():
    current = "acronym,timestamp,glo_avg\nCGU,2019-03-13 15:00:00,800\n"
    monthly = "12;2019;72;900;800.5" + ";1.5" * 11 + "\n"
    for reading in (read_text(current), read_text(monthly, name="CGU1903ED.csv")):
        assert (reading.station.station_id, reading.station.longitude, reading.warnings) == (
            "CGR",
            -54.538,
            (),
        )
