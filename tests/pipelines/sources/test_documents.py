"""Zips, limits, sidecars, and files that are no table at all."""

import gzip
import io
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from pipelines.settings.limits import LimitsSettings
from pipelines.sources import sidecar
from pipelines.sources.documents import Document, Unreadable, is_candidate, open_documents
from pipelines.sources.naming import station_in_name
from pipelines.sources.readers import read
from pipelines.sources.reading import Refusal, StationFacts
from tests.support.layouts import FARM, read_text, values
from tests.support.measurements import portal_text
from tests.support.zips import zipped

TABLE = b"Data;Tmax\n2020-01-13;30\n"
HOURS = portal_text(
    *(f"2024/01/{day:02};{hour:02}00 UTC;{day * hour};20;" for day in range(1, 29) for hour in range(24))
)


@pytest.fixture
def opened(tmp_path):
    """Lists everything first and reads afterwards, in threads, as a refresh may."""

    def documents(data, name="a.zip", **limits):
        (tmp_path / name).write_bytes(data)
        openers = list(open_documents(tmp_path / name, LimitsSettings(**limits)))
        with ThreadPoolExecutor(3) as pool:
            return list(pool.map(lambda opener: opener(), openers))

    return documents


@pytest.mark.parametrize(
    "method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
)
def test_zips_are_told_by_content_and_may_nest(opened, method):
    data = zipped({"2024/": "", "2024/x.csv": TABLE, "inner": zipped({"y.csv": HOURS}, method)})
    assert opened(data, "$2a$10$x") == [
        Document("$2a$10$x!2024/x.csv", TABLE, None, datetime(2024, 1, 1)),
        Document("$2a$10$x!inner!y.csv", HOURS.encode(), None, datetime(2024, 1, 1)),
    ]


def test_a_spreadsheet_is_a_document_loose_or_zipped(opened):
    book = zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""})
    assert [found.data for found in opened(book, "a.xlsx") + opened(zipped({"a.xlsx": book}))] == [book, book]


def test_a_members_name_never_becomes_a_path(opened, tmp_path):
    found = opened(zipped({"../x.csv": TABLE, "/abs/y.csv": TABLE}))
    assert [document.path for document in found] == ["a.zip!../x.csv", "a.zip!/abs/y.csv"]
    assert [*tmp_path.iterdir()] == [tmp_path / "a.zip"] and not (tmp_path.parent / "x.csv").exists()


def test_two_members_with_one_name_stay_apart(opened):
    found = opened(zipped({"1.csv": "first", "2.csv": "second"}).replace(b"2.csv", b"1.csv"))
    assert [(one.path, one.data) for one in found] == [
        ("a.zip!1.csv", b"first"),
        ("a.zip!(2)/1.csv", b"second"),
    ]


def test_what_is_plainly_no_data_is_skipped(opened):
    found = opened(zipped(dict.fromkeys(["__MACOSX/._x.csv", "Thumbs.db", "README.txt", "map.PDF"], "x")))
    assert [one.skipped for one in found] == [True] * 4


@pytest.mark.parametrize("name", ["x.csv.toml", ".hidden", "~$farm.xlsx", "2024.zip.part", "x.crdownload"])
def test_sidecars_and_unfinished_files_are_no_candidates(name):
    assert not is_candidate(Path(name)) and is_candidate(Path(name) / "x.csv")


def test_the_nearest_sidecar_applies(opened, tmp_path):
    members = {
        "d/x.csv": TABLE,
        "d/x.csv.toml": "own",
        "d/y.csv": TABLE,
        "d/station.toml": "folder",
        "z.csv": TABLE,
    }
    (tmp_path / "station.toml").write_text("outer folder")
    assert [one.sidecar for one in opened(zipped(members))] == [b"own", b"folder", b"outer folder"]
    (tmp_path / "a.zip.toml").write_text("the zip's")
    assert opened(zipped(members))[2].sidecar == b"the zip's"


class Unseekable(io.BytesIO):
    """Makes zipfile write each member's sizes after it, as streaming servers do."""

    def seek(self, *_):
        raise OSError


@pytest.mark.parametrize("file", [io.BytesIO, Unseekable])
def test_a_cut_off_zip_gives_its_whole_members_and_whole_rows(opened, file):
    file = file()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.csv", TABLE)
        archive.writestr("y.csv", HOURS)
    archive, whole, cut = opened(file.getvalue()[:-1000])
    assert "the zip is cut off" in archive.message and whole.data == TABLE
    reading = read(cut, LimitsSettings())
    kept = values(reading, "global_mj_m2")
    assert len(kept) > 100 and kept == values(read_text(HOURS), "global_mj_m2")[: len(kept)]
    assert "cut off" in reading.warnings[0]


def test_a_changed_byte_fails_the_checksum_of_that_member_alone(opened):
    bad, good = opened(zipped({"x.csv": TABLE, "y.csv": "y"}, zipfile.ZIP_STORED).replace(b";30", b";31"))
    assert "checksum" in bad.message and good.data == b"y"


@pytest.mark.parametrize(
    ("data", "limit"),
    [
        (b"x" * 2000, {"file_mb": 0.001}),
        (zipped({"x.csv": "x" * 2000}), {"file_mb": 0.001}),
        (zipped({"x.csv": TABLE}), {"zip_mb": 0.0001}),
        (zipped({"x.csv": "x" * 600, "y.csv": "y" * 600}), {"unpacked_mb": 0.001}),
        (zipped({"inner.zip": zipped({"x.csv": "x" * 900})}), {"unpacked_mb": 0.001}),
        (zipped({"x.csv": TABLE, "y.csv": TABLE}), {"zip_members": 1}),
        (zipped({"inner.zip": zipped({"x.csv": TABLE})}), {"zip_depth": 1}),
    ],
    ids=lambda given: next(iter(given)) if isinstance(given, dict) else "",
)
def test_each_limit_refuses_and_names_its_setting(opened, data, limit):
    [found] = opened(data, **limit)
    assert f"raise {next(iter(limit))} under [limits]" in found.message
    assert all(isinstance(one, Document) for one in opened(data))


def test_a_line_past_the_limit_is_named():
    with pytest.raises(Refusal, match="line 3: the line's length is 101 bytes"):
        read_text(TABLE + b"x" * 101 + b"\n", line_bytes=100)
    assert read_text(TABLE + b"#" * 100 + b"\n", line_bytes=100).warnings == ()


def test_a_sheet_with_a_cell_in_its_far_corner_is_refused_before_it_is_held():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["Z9000"] = "Data", 1
    book.save(file)
    with pytest.raises(Refusal, match="a cell far from the others"):
        read_text(file.getvalue(), file_mb=1)


def test_a_missing_file_and_an_empty_zip_are_unreadable(opened, tmp_path):
    [opener] = open_documents(tmp_path / "gone.csv", LimitsSettings())
    assert opener() == Unreadable("gone.csv", "it cannot be read: No such file or directory.")
    assert opened(zipped({})) == [Unreadable("a.zip", "the zip is empty.")]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf\r\n", "the file is empty"),
        (bytes(range(256)), "line 1: it is a binary file"),
        (b"\0" * 100, "line 1: it is a binary file"),
        (gzip.compress(TABLE), "it is a gzip archive"),
        (b"\nimport pandas\nf(a, year, b)\n", "line 2: it is of an unknown kind: it starts 'import pandas'"),
        (b"Quando;Quanto\n2020-01-13;1\n", "unknown kind.*name its columns"),
        (b"<!DOCTYPE html><body><h1>502 Bad Gateway</h1>", "a web page with no table.*502 Bad Gateway"),
        (b"Data;Tmax\n", "line 1: it has a header but no whole row"),
        (portal_text().encode()[:100], "it may be cut off"),
        (b'[{"CD_ESTACAO": "A0', "the list of stations is cut off"),
        (zipped({"[Content_Types].xml": ""}), "cannot be opened as a spreadsheet"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_what_is_no_table_says_what_it_is(data, message):
    with pytest.raises(Refusal, match=message):
        read_text(data)


def test_a_sidecar_gives_the_station():
    assert read_text(TABLE).station is None
    assert read_text(TABLE, "station = 83377").station == StationFacts("83377", "inmet_conventional")
    assert read_text(TABLE, f'{FARM}state = "df"').station == StationFacts(
        "FARM", "own", state="DF", latitude=-15.9, longitude=-47.9, from_sidecar=True
    )


def test_a_sidecar_corrects_the_files_station_but_never_renames_it():
    corrected = read_text(HOURS, FARM.replace("FARM", "A001")).station
    assert (corrected.name, corrected.latitude, corrected.from_sidecar) == ("SÃO JOSÉ", -15.9, True)
    other = read_text(HOURS, FARM)
    assert other.station == read_text(HOURS).station and "FARM" in other.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('station = "X"\nlatitud = 1', "its sidecar, line 2: unknown key 'latitud'. Did you mean 'latitude'"),
        ('station = "X"\nlatitude = -100\nlongitude = 0', "line 2: 'latitude'"),
        ('station = "X"\nlatitude = 1', "give both"),
        ("latitude = 1\nlongitude = 1", "'station' is missing"),
        ('[columns]\nTmax = "globl"', "Did you mean 'global'"),
        (sidecar.template("x.csv"), "not valid TOML"),
    ],
)
def test_a_wrong_sidecar_is_explained(text, message):
    with pytest.raises(Refusal, match=message):
        read_text(TABLE, text)


def test_the_template_works_once_its_blanks_are_filled():
    text = sidecar.template("d/a.zip!x.csv", 'F"1').replace('"..."', '"DF"').replace("...", "-15")
    assert text.startswith("# a.zip.toml")
    assert read_text(TABLE, text).station.station_id == 'F"1'


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("A001.zip!INMET_NE_PE_A307_PETROLINA_01-01-2015.CSV", "A307"),
        ("INMET_SE_SP_A307_CPA.CSV", "A307"),
        ("brasilia (a001).csv", "A001"),
        ("CPA1701ED_DQC.csv", "CPA"),
        ("A001_and_A307.csv", None),
        ("A0012.csv", None),
        ("cpa.csv", None),
        ("A001/x.csv", None),
    ],
)
def test_a_known_code_in_a_name(path, code):
    assert station_in_name(path, {"A001", "A307", "CPA"}) == code


def test_opening_documents_loads_no_heavy_library():
    code = "import sys, pipelines.sources.documents; assert 'polars' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[3])


@pytest.mark.parametrize("key", ["missing = [20]", '[columns]\nData = "ignore"'])
def test_no_key_of_another_stations_sidecar_touches_a_file(key):
    assert read_text(HOURS, FARM + key).tables["hour"].equals(read_text(HOURS).tables["hour"])


def test_a_position_that_lost_its_minus_is_pointed_out():
    assert "south and west are negative" in read_text(TABLE, FARM.replace("-15", "15")).warnings[0]
