import json
from datetime import date, datetime

import pytest

from pipelines.sources.reading import Refusal, StationFacts
from tests.support.layouts import read_text, values
from tests.support.measurements import PORTAL_NAMES, portal_text
from tests.support.zips import zipped

ROW = "2024/01/01;1500 UTC;3600;25,5;"
BDMEP = "Nome: CAMPOS\nCodigo Estacao: 83698\nLatitude: -21.74\nLongitude: -41.33\nAltitude: 11.2\n"
BDMEP += "Data Inicial: 1961-02-01\n\n"
OLD = """--------------------
Estação           : SAO PAULO  IAG  - SP (OMM: 83004)
Latitude  (graus) : -23.65
Longitude (graus) : -46.61
Altitude  (metros): 800.00
Estacao;Data;Hora;Precipitacao;TempBulboSeco;TempMaxima;TempMinima;DirecaoVento;VelocidadeVentoInsolacao;\
Nebulosidade;Temp Comp Media;
83004;02/01/1995;0000;;20.7;28.9;;0;0;1.3;11.25;23.32;
83004;02/01/1995;1200;3.2;23.8;;19.9;32;3;;8.75;;
83004;02/01/1995;1800;;25.2;;;99;2;;99;;
"""


def test_a_portal_file_gives_its_station_and_hours():
    reading = read_text(portal_text(ROW).encode("latin-1"))
    assert reading.station == StationFacts(
        "A001", "inmet_automatic", "SÃO JOSÉ", "DF", -15.78, -47.92, 1160.96
    )
    assert reading.tables["hour"].rows() == [(datetime(2024, 1, 1, 15), 3.6, 25.5)]
    assert reading.columns[2] == ("RADIACAO GLOBAL (Kj/m²)", "global_mj_m2", "kJ/m²")


def test_latin_1_and_utf_8_give_the_same():
    latin, utf = (read_text(portal_text(ROW).encode(encoding)) for encoding in ("latin-1", "utf-8"))
    assert latin.station == utf.station and latin.tables["hour"].equals(utf.tables["hour"])


@pytest.mark.parametrize("lost", ["?", "\ufffd", "_", "", "Ã\x81"])
def test_a_name_with_a_lost_accent_is_still_known(lost):
    names = f"Data;Hora UTC;RADIACAO GLOBAL;TEMPERATURA M{lost}XIMA NA HORA ANT. (AUT) (?C);"
    assert values(read_text(portal_text(ROW, names=names)), "tmax_c") == [25.5]


@pytest.mark.parametrize(("text", "latitude"), [("-6,83", -6.83), (",03502", 0.03502), ("-,5", -0.5)])
def test_coordinates_may_lack_the_leading_zero(text, latitude):
    assert read_text(portal_text(ROW, latitude=text)).station.latitude == latitude


def test_ruined_coordinates_are_reported_and_not_used():
    reading = read_text(portal_text(ROW, latitude="-2,197,972,221"))
    assert (reading.station.latitude, reading.station.longitude) == (None, None)
    assert reading.warnings[0].startswith("line 5: the latitude '-2,197,972,221' is ruined")


def test_radiation_is_in_kilojoules_whatever_the_label():
    assert values(read_text(portal_text(ROW, names=PORTAL_NAMES.replace("Kj", "W"))), "global_mj_m2") == [3.6]


def test_only_markers_become_missing():
    cells = ["-3,54", "////", "-9999", "-9999,0", "", "3333", "0"]
    rows = [f"2018-01-01;{hour:02}:00;{cell};20;" for hour, cell in enumerate(cells)]
    assert values(read_text(portal_text(*rows)), "global_mj_m2") == [
        -0.00354,
        None,
        None,
        None,
        None,
        3.333,
        0,
    ]


def test_empty_rows_are_kept():
    reading = read_text(portal_text("2024/01/01;0000 UTC;;;", "2024/01/01;0100 UTC;;;"))
    assert values(reading, "global_mj_m2") == [None, None]


@pytest.mark.parametrize("padding", [";;;", ",,,", ";,,,"])
def test_a_spreadsheets_padding_changes_nothing(padding):
    reading = read_text(portal_text(ROW, "2024/01/01;1600 UTC;1,5;2;").replace("\n", f"{padding}\n"))
    assert (reading.station, reading.warnings) == (read_text(portal_text(ROW)).station, ())
    assert values(reading, "global_mj_m2") == [3.6, 0.0015]


def test_names_split_by_their_own_commas_are_joined():
    text = portal_text("2024/01/01;1500 UTC;3600;25.5;", latitude="-15.78").replace(";", ",")
    assert values(read_text(text), "temperature_c") == [25.5]


@pytest.mark.parametrize("row", ["2024/01/01;1600 UTC;7;", "2024/01/01;1600 UTC;1;2;3;4;"])
def test_a_row_with_the_wrong_cells_is_left_out(row):
    reading = read_text(portal_text(ROW, row, "2024/01/01;1700 UTC;1000;20;"))
    assert values(reading, "global_mj_m2") == [3.6, 1.0]
    assert reading.warnings[0].startswith("line 11: the row has")


def test_of_two_rows_with_one_stamp_the_later_wins_and_a_gap_erases_nothing():
    reading = read_text(portal_text(ROW, "2024/01/01;1500 UTC;1000;;"))
    assert reading.tables["hour"].rows() == [(datetime(2024, 1, 1, 15), 1.0, 25.5)]
    assert reading.warnings[0].startswith("line 10: a later row has the same time")
    assert read_text(portal_text(ROW, ROW)).warnings == ()


@pytest.mark.parametrize("second", ["02/01/2024", "01/02/2024"])
def test_a_providers_early_dates_are_read_so_that_they_follow_each_other(second):
    reading = read_text(portal_text("01/01/2024;23:00;1;2;", f"{second};00:00;1;2;"))
    assert values(reading, "end_utc")[1] == datetime(2024, 1, 2)


@pytest.mark.parametrize("day", ["01/02/1961", "2/1/1961"])
def test_a_single_day_follows_the_period_above_the_header(day):
    reading = read_text(f"{BDMEP}Data Medicao;INSOLACAO TOTAL, DIARIO(h);\n{day};5,5;\n")
    assert values(reading, "date") == [date(1961, 2, 1)]


def test_a_months_sunshine_becomes_its_mean_per_day():
    names = "INSOLACAO TOTAL, MENSAL(h);NEBULOSIDADE, MEDIA MENSAL(décimos);PRECIPITACAO TOTAL, MENSAL(mm);"
    reading = read_text(f"{BDMEP}Data Medicao;{names}\n1961-02-28;210;6,5;117,4;\n1964-02-29;290;null;0;\n")
    assert reading.tables["month"].rows() == [
        (date(1961, 2, 1), 7.5, 6.5, 117.4),
        (date(1964, 2, 1), 10, None, 0),
    ]


def test_a_conventional_stations_hourly_file_gives_its_cloud():
    reading = read_text(
        f"{BDMEP}Data Medicao;Hora Medicao;NEBULOSIDADE, HORARIA(décimos);\n1961-02-01;1200;7,5;\n"
    )
    assert reading.tables["hour"].rows() == [(datetime(1961, 2, 1, 12), 7.5)]


def as_rtf(text):
    body = text.replace("ç", r"\'e7").replace("ã", r"\u227?").replace("\n", "\\par\r\n")
    return r"{\rtf1\ansi{\fonttbl{\f0 Courier New;}}{\*\generator x;}\pard\f0\fs20 " + body + "}"


def as_word(text):
    paragraphs = "".join(f"<w:p><w:r><w:t>{line}</w:t></w:r></w:p>" for line in text.splitlines())
    return zipped({"[Content_Types].xml": "", "word/document.xml": f"<w:body>{paragraphs}</w:body>"})


def as_page(text):
    return f"<html><head><title>Data;Temp</title><script>a<b</script></head>\n<pre>{text}</pre>"


@pytest.mark.parametrize("save", [str, as_page, as_rtf, as_word])
def test_old_bdmep_gives_readings_and_days(save):
    reading = read_text(save(OLD))
    assert reading.station == StationFacts(
        "83004", "inmet_conventional", "SAO PAULO IAG", "SP", -23.65, -46.61, 800
    )
    assert reading.tables["day"].to_dicts() == [
        {"date": date(1995, 1, 2), "rain_mm": 3.2, "tmax_c": 28.9, "tmin_c": 19.9}
        | {"sunshine_h": 1.3, "temperature_c": 23.32}
    ]
    assert values(reading, "temperature_c") == [20.7, 23.8, 25.2]
    assert values(reading, "wind_speed_m_s") == [0, 3, 2]
    assert values(reading, "wind_direction_deg") == [None, 320, None]
    # An obscured sky is overcast; 99 is for the quality rules to reject.
    assert values(reading, "cloud_tenths") == [10, 8.75, 99]
    assert reading.warnings == ()


def test_old_bdmep_with_no_preamble_and_no_readings_gives_days_alone():
    reading = read_text(
        "Estacao;Data;Hora;TempMaxima;TempMinima;\n83522;01/01/1980;0000;25.4;;\n83522;01/01/1980;1200;;19.2;\n"
    )
    assert reading.station == StationFacts("83522", "inmet_conventional")
    assert {grain: table.rows() for grain, table in reading.tables.items()} == {
        "day": [(date(1980, 1, 1), 25.4, 19.2)]
    }


def test_old_bdmeps_months():
    reading = read_text(
        "Estacao;Data;Hora;InsolacaoTotal;NebulosidadeMedia;\n83522;30/04/1980;0000;180;5.5;\n"
    )
    assert reading.tables["month"].rows() == [(date(1980, 4, 1), 6, 5.5)]


def test_rows_of_two_stations_are_refused():
    with pytest.raises(Refusal, match="line 10: its rows are of several stations"):
        read_text(OLD + "83005;03/01/1995;1800;;25.2;;;9;2;;9;;\n")


def test_bdmeps_error_page_is_named_as_that():
    with pytest.raises(Refusal, match="line 2: it is BDMEP's error page"):
        read_text(as_page("N\ufffdo existem dados disponiveis da esta\ufffd\ufffdo: X - MG"))


def test_a_conventional_web_table_ignores_its_wrong_unit_labels():
    names = "Data;Hora (UTC);Temp. [Hora] (C);Dir. Vento (m/s);Insolacao (h);Temp. Max. [Diaria] (h);"
    reading = read_text(f"PATOS (82791);\n{names}\n02/01/2010;0000;22,2;32,0;7,80;33,5;\n")
    assert (reading.station.station_id, reading.station.name, reading.warnings) == ("82791", "PATOS", ())
    assert reading.tables["hour"].rows() == [(datetime(2010, 1, 2), 22.2, 320)]
    assert reading.tables["day"].rows() == [(date(2010, 1, 2), 7.8, 33.5)]


def test_sonabras_rows_are_sorted_and_its_wind_columns_swapped_back():
    names = "codigo_estacao,data,hora,temp_inst,vento_direcao,vento_vel, vento_rajada"
    reading = read_text(
        f"{names}\nA701,31/03/2019,23,21.1,1.2,127,4.5\nA701,31/03/2019,0,19.3,2.8,153,////\n"
    )
    assert values(reading, "wind_speed_m_s") == [2.8, 1.2]
    assert values(reading, "wind_direction_deg") == [153, 127]


CATALOGUE = [
    ["DC_NOME", "SG_ESTADO", "CD_SITUACAO", "VL_LATITUDE", "VL_LONGITUDE", "VL_ALTITUDE", "CD_ESTACAO"],
    ["MACAPÁ", "AP", "Pane", ",035", "-51,09", "16,6", "A249"],
    ["NOWHERE", "AP", "Operante", "", "", "", "82098"],
]


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(map(";".join, CATALOGUE)),
        json.dumps(
            [dict(zip(CATALOGUE[0], [cell or None for cell in row], strict=True)) for row in CATALOGUE[1:]]
        ),
    ],
    ids=["csv", "json"],
)
def test_a_catalogue_lists_the_stations_that_have_a_position(text):
    reading = read_text(text, line_bytes=100)
    assert reading.catalogue == (
        StationFacts("A249", "inmet_automatic", "MACAPÁ", "AP", 0.035, -51.09, 16.6, situation="faulty"),
    )
    assert "the position of 82098 is missing" in reading.warnings[0]


def test_radiation_that_a_user_converted_is_read_as_they_say():
    row = "2024/01/01;1500 UTC;3,6;25,5;"
    relabelled = read_text(portal_text(row, names=PORTAL_NAMES.replace("Kj", "MJ")))
    noted = read_text(portal_text(row), '[columns]\n"RADIACAO GLOBAL (Kj/m²)" = "MJ/m2"')
    assert values(relabelled, "global_mj_m2") == values(noted, "global_mj_m2") == [3.6]


def test_joined_files_must_be_of_one_station():
    later = "2024/01/01;1600 UTC;1000;20;"
    first = portal_text(*(ROW.replace("/01;", f"/{day:02};") for day in range(1, 13)))
    assert len(values(read_text(first + portal_text(later)), "global_mj_m2")) == 13
    with pytest.raises(Refusal, match="line 25: it goes on with another station, A002"):
        read_text(first + portal_text(later, code="A002"))
