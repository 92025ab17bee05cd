from datetime import datetime

import pytest

from pipelines.sources.reading import Refusal, StationFacts
from tests.support.layouts import read_text, values

WEATHER = "376.8;N/S;N/S;22.65;80.1;948.64;0;2.5;89"
FACTS = "XYZ,Somewhere,lat:-20.5,lon:-54.8,alt:415.0,SONDA Network\n"


@pytest.mark.parametrize("stamp", ["", "2016-12-31 23:59:00;"])
def test_a_monthly_row_starts_its_minute(stamp):
    reading = read_text(f"30;2016;366;{stamp}1439;900.5;800.5;100.5;{WEATHER}\n")
    assert (reading.layout, reading.station.station_id, reading.station.latitude) == (
        "sonda_monthly",
        "CPA",
        -22.69,
    )
    assert reading.tables["minute"].to_dicts() == [
        {"end_utc": datetime(2017, 1, 1), "global_w_m2": 900.5, "direct_normal_w_m2": 800.5}
        | {"diffuse_w_m2": 100.5, "temperature_c": 22.65, "humidity_pct": 80.1, "pressure_hpa": 948.64}
        | {"rain_mm": 0, "wind_speed_m_s": 2.5}
    ]


def test_a_day_or_minute_that_does_not_exist_is_left_out():
    stamps = ["365;0", "365;1", "366;0", "1;1440"]
    reading = read_text("".join(f"30;2017;{stamp};1.5;1;1;{WEATHER}\n" for stamp in stamps))
    assert len(values(reading, "end_utc")) == 2
    assert reading.warnings == (
        "line 3: '2017 366 0' is not a date or time, so the row was left out (1 more like it)",
    )


def test_markers_are_compared_exactly():
    cells = ["3333", "-5555.0", "-6999", "N/A", "3333.1", "-5.555"]
    reading = read_text("".join(f"30;2017;1;{at};{cell};1.5;1;{WEATHER}\n" for at, cell in enumerate(cells)))
    assert values(reading, "global_w_m2") == [None, None, None, None, 3333.1, -5.555]


def test_flags_are_told_by_content_and_fail_on_any_2():
    codes = ["0599", "599", "0999", "0299", "552", "0529", "9", "N/A"]
    reading = read_text(
        "".join(f"06;2009;91;{at};{code};N/S;0999{';N/S' * 9}\n" for at, code in enumerate(codes))
    )
    assert reading.layout == "sonda_flags"
    assert reading.tables["minute"].columns == [
        "end_utc",
        "global_flag",
        "direct_normal_flag",
        "diffuse_flag",
    ]
    assert values(reading, "global_flag") == [0, 0, 0, 1, 1, 1, 0, None]


def test_whole_number_measurements_are_not_taken_for_flags():
    assert read_text("30;2017;1;900;599;900;200;0;0;0;25;50;950;0;2;90\n").layout == "sonda_monthly"


def test_an_unknown_station_number_leaves_the_station_to_the_name():
    row = f"99;2017;1;0;1.5;1;1;{WEATHER}\n"
    assert read_text(row).station is None
    assert read_text(row, name="XYZ1701ED.csv").station == StationFacts("XYZ", "sonda")


def test_a_station_that_moved_is_placed_by_the_files_date():
    old, new = (read_text(f"12;{year};1;0;1.5;1;1;{WEATHER}\n").station for year in (2010, 2022))
    assert (old.longitude, new.longitude) == (-54.538, -54.839)


@pytest.mark.parametrize(
    "text",
    [
        f"{FACTS}acronym,timestamp,glo_avg,dir_avg\n,,W/m2,W/m2\nXYZ,2023-08-30 12:00:00,500.5,3333\n",
        f"{FACTS}timestamp,acronym,glo_avg,dir_avg\n,,W/m2,W/m2\n2023-08-30 12:00:00,XYZ,500.5,-5555\n",
        f"{FACTS}timestamp,glo_avg,dir_avg\n2023-08-30 12:00:00,500.5,\n",
    ],
)
def test_a_current_file_gives_its_own_position(text):
    reading = read_text(text)
    assert reading.station == StationFacts("XYZ", "sonda", "Somewhere", None, -20.5, -54.8, 415)
    assert reading.tables["minute"].rows() == [(datetime(2023, 8, 30, 12, 1), 500.5, None)]


def test_the_tabbed_variant_has_labels_on_its_header_lines_and_flags_beside_its_values():
    lines = [
        "Dados solarimétricos de BRB",
        "Variável\ttimestamp\tglo_avg\tglo_avg_dqc",
        "Unidade\t\tW/m2\t",
        "2023-08-30 12:00:00\t500.5\t0999",
        "2023-08-30 12:01:00\t1900.5\t0552\n",
    ]
    reading = read_text("\n".join(lines))
    assert (reading.station.station_id, reading.warnings) == ("BRB", ())
    assert reading.tables["minute"].drop("end_utc").rows() == [(500.5, 0), (1900.5, 1)]


def test_bsrn_reads_the_means_and_may_lack_a_column():
    event = "Event(s):\tFLO (Florianopolis) * LATITUDE: -27.605 * LONGITUDE: -48.523 * ELEVATION: 11.0 m"
    names = "Date/Time\tSWD max [W/m**2]\tSWD [W/m**2]\tDIF [W/m**2]"
    reading = read_text(f"/* DATA DESCRIPTION:\n{event}\n*/\n{names}\n2019-04-01T15:00\t900\t800\t-2\n")
    assert (reading.station.station_id, reading.station.latitude, reading.station.altitude_m) == (
        "FLN",
        -27.605,
        11,
    )
    assert reading.tables["minute"].to_dicts() == [
        {"end_utc": datetime(2019, 4, 1, 15, 1), "global_w_m2": 800, "diffuse_w_m2": -2}
    ]


def test_sondas_table_gives_right_states_and_present_sites():
    reading = read_text(
        "Status,Sigla,Estação,UF,Latitude,,Longitude,,Alt.(m)\n"
        "2. Ativa Parceira,CTS,Curitiba ,SC ,-25.5,x,-49.3,y,900\n"
        "6. Desativada,CTS*,Old site,SC ,-25.1,x,-49.1,y,800\n,,,,a legend,,,,\n"
    )
    assert reading.catalogue == (
        StationFacts("CTS", "sonda", "Curitiba", "PR", -25.5, -49.3, 900, situation="operating"),
    )


def test_sondas_other_files_are_not_taken_for_a_users_table():
    with pytest.raises(Refusal, match="a SONDA file with no radiation"):
        read_text("acronym,timestamp,press,rain\nCPA,2023-08-30 12:00:00,950.5,0\n")


def test_three_decimals_are_decimals_even_if_no_other_number_shows_it():
    assert values(read_text(f"30;2017;1;0;-1.053{';N/S' * 11}\n"), "global_w_m2") == [-1.053]
