from tests.support.layouts import FARM
from tests.support.measurements import portal_text
from tests.support.warehouse import run_stages
from tests.support.zips import zipped

TABLE = "Data;Rad (kWh/m2);Obs\x1b[2J\n2020-01-13;5;x\n2020-01-14;;y\n2020-01-15;4;z\n"


def test_it_shows_what_would_be_read_and_loads_nothing(cli, tmp_path):
    (tmp_path / "farm.csv").write_text(TABLE)
    (tmp_path / "farm.csv.toml").write_text(FARM)
    result = cli("inspect", tmp_path / "farm.csv", "--rows", 1, "--home", tmp_path / "home")
    assert result.exit_code == 0 and not (tmp_path / "home").exists()
    assert [" ".join(line.split()) for line in result.output.splitlines()] == [
        "farm.csv",
        "layout table",
        "station FARM at -15.9000, -47.9000",
        "period 2020-01-13 to 2020-01-15; 3 days, 2 with values",
        "columns Data date",
        "Rad (kWh/m2) global_mj_m2, from kWh/m²",
        "Obs\\x1b[2J not read",
        "rows date,global_mj_m2",
        "2020-01-13,18.0",
    ]


def test_it_knows_the_homes_stations(cli, home, tmp_path):
    path = tmp_path / "copy of A001.csv"
    path.write_text(TABLE)
    assert 'station = "CODE"' in cli("inspect", path, "--home", home.root).output
    (home.inbox / "portal.csv").write_bytes(portal_text("2024/01/01;1500 UTC;3600;25,5;").encode())
    run_stages(home, stages=("files", "stations"))
    assert "A001 SÃO JOSÉ (DF) at -15.7800" in cli("inspect", path, "--home", home.root).output


def test_a_member_that_cannot_be_read_is_named_and_the_rest_are_shown(cli, tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"empty.csv": "", "farm.csv": TABLE}))
    result = cli("inspect", tmp_path / "a.zip")
    assert result.exit_code == 1
    assert "a.zip!empty.csv" in result.output and "the file is empty" in result.output
    assert "3 days" in result.output
