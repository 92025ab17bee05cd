import openpyxl
import pytest

from pipelines.errors import UsageError
from pipelines.places.brazil import is_in_brazil, why_outside
from pipelines.places.table import read_places


def read(tmp_path, content):
    path = tmp_path / "places.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return [(p.name, round(p.latitude, 4), round(p.longitude, 4), p.altitude_m) for p in read_places(path)]


@pytest.mark.parametrize(
    "content",
    [
        "name,latitude,longitude,altitude_m\nSão José,-15.5,-47.25,900\n",
        "Nome;Latitude (°);Longitude (°);Altitude (m)\r\nSão José;-15,5;-47,25;900\r\n".encode("cp1252"),
        "LON\tLAT\tELEV\tLOCAL\n-47.25\t-15.5\t900\tSão José".encode("utf-16"),
        '\ufeffBy latitude and longitude\n\nname,lat,lng,alt\n\n"São José","-15,5","-47,25",900\n,,,\n',
        "sep=;\nmunicípio;lat;long;altitude;\rSão José; −15.5 ;47.25 O;900 m;\r",
        "id,name,lat,lon,alt\n7,São José,15°30'S,47° 15′ 00″ W,900\n",
    ],
)
def test_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == [("São José", -15.5, -47.25, 900)]


def test_a_spreadsheet_with_only_coordinates(tmp_path):
    book = openpyxl.Workbook()
    for row in (("lat", "lon"), (-15.5, -47.25)):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert read(tmp_path, (tmp_path / "book.xlsx").read_bytes()) == [("line 2", -15.5, -47.25, None)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no places"),
        ("x,y\n1,2\n", "no places"),
        (b"\x00\x01\x02" * 99, "binary"),
        ("lat,lon\n-15,-47\nsouth,-47\n", "line 3: the latitude 'south'"),
        ("lat,lon\n-15\n", "line 2: the longitude ''"),
        ("lat,lon\nnan,-47\n", "line 2: the latitude"),
        ("lat,lon\n15°70'S,-47\n", "line 2: the latitude"),
        ("lat,lon\n-15,5,-47,25\n", "line 2: .* decimal commas"),
        ("lat,lon,alt,note\n-15,5,-47,25\n", "line 2: .* decimal commas"),
        ("lat;lon;alt\n-15;-47;1.100\n", "line 2: .* ambiguous"),
        ("lat;lon;alt\n-15;-47;1.100m\n", "line 2: .* ambiguous"),
        ("lat;lon;alt\n-15;-47;1,100 m\n", "line 2: .* ambiguous"),
        ("lat;lon;alt\n-15;-47;9999\n", "line 2: the altitude"),
    ],
)
def test_a_bad_file_names_its_line_and_cause(tmp_path, content, cause):
    with pytest.raises(UsageError, match=f"places.csv.*{cause}"):
        read(tmp_path, content)


def test_brazil_holds_its_extremes_and_not_the_neighbours_capitals():
    inside = [
        (5.27, -60.21),
        (-33.75, -53.39),
        (-7.53, -73.99),
        (-7.15, -34.79),
        (-3.85, -32.42),
        (-4.25, -69.94),
    ]
    outside = [(-25.3, -57.6), (-34.9, -56.2), (-16.5, -68.1), (4.7, -74.1), (5.9, -55.2), (-20, -35), (0, 0)]
    assert all(is_in_brazil(*place) for place in inside)
    assert not any(is_in_brazil(*place) for place in outside)


@pytest.mark.parametrize(
    ("place", "hint"),
    [
        ((-47.9, -15.8), "swapped"),
        ((-15.8, 47.9), "West is"),
        ((15.8, 47.9), "South and west"),
        ((48.9, 200), "decimal degrees"),
    ],
)
def test_the_likely_slip_is_named(place, hint):
    assert hint in why_outside(*place)
