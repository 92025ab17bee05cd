"""What a solar engineer takes away: years of hours, places, and the uncertainty of long-term figures."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pvlib import iotools, location, modelchain, pvsystem
from pvlib.temperature import TEMPERATURE_MODEL_PARAMETERS

from benchmarks.accuracy.resource import plant_yield
from pipelines.sources.reading import Refusal
from pipelines.warehouse.publishing import open_published
from tests.support.best import DATES, skies, weather, write_table
from tests.support.layouts import FARM, read_text
from tests.support.measurements import BRASILIA, hours, portal, put
from tests.support.warehouse import run_stages

PLACE = ("--lat", -16.2, "--lon", -48.3, "--start", "2022-01-01", "--end", "2024-12-31")


@pytest.fixture
def export(cli, real_home, tmp_path):
    def export(name, *options, home=real_home):
        result = cli("export", *options, "-o", tmp_path / name, "--home", home.root)
        assert result.exit_code == 0, result.output
        return tmp_path / name

    return export


def mid_hours(path):
    """As pvlib reads it, stamped at the middle of each hour."""
    if path.suffix == ".csv":
        return iotools.read_nsrdb_psm4(path)
    data, meta = iotools.read_epw(path)
    return data.shift(freq="30min"), meta


def closure_w_m2(data, meta):
    """How far global is from the beam and diffuse, under the sun at each row's stamp."""
    zenith = location.Location(meta["latitude"], meta["longitude"]).get_solarposition(data.index)["zenith"]
    return np.sqrt(
        ((data["dni"] * np.cos(np.radians(zenith)) + data["dhi"] - data["ghi"])[zenith < 80] ** 2).mean()
    )


def flicker(data):
    by_day = data["ghi"].to_numpy().reshape(-1, 24)[:, 9:16]
    return np.abs(np.diff(by_day, 2)).mean()


@pytest.mark.parametrize("name, kind", [("year.epw", "epw"), ("year.csv", "sam")])
@pytest.mark.parametrize("where", [("--station", "A042"), PLACE], ids=["station", "place"])
def test_pvlib_and_sam_simulate_a_plant_and_half_an_hour_off_would_show(export, name, kind, where):
    data, meta = mid_hours(path := export(name, "--format", kind, *where))
    wanted = data.filter(regex="^(ghi|dni|dhi|temp_air|temp_dew|wind_speed|.*pressure)$")
    assert wanted.shape == (8760, 7) and not wanted.isna().any(axis=None)
    assert closure_w_m2(data, meta) < 5
    assert min(closure_w_m2(data.shift(freq=f"{off}min"), meta) for off in (-30, 30)) > 25
    assert data["temp_air"].groupby(data.index.hour).mean().idxmax() in (13, 14, 15)
    system = pvsystem.PVSystem(
        surface_tilt=16,
        surface_azimuth=0,
        module_parameters={"pdc0": 1000, "gamma_pdc": -0.0037},
        inverter_parameters={"pdc0": 1000},
        temperature_model_parameters=TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"],
    )
    chain = modelchain.ModelChain.with_pvwatts(system, location.Location(meta["latitude"], meta["longitude"]))
    by_pvlib = chain.run_model(data[["ghi", "dni", "dhi", "temp_air", "wind_speed"]]).results.ac.sum() / 1000
    assert 1400 < by_pvlib < 1800 and plant_yield(path, meta["latitude"]) == pytest.approx(by_pvlib, rel=0.05)
    with pytest.raises(Refusal):
        read_text(path.read_text(), FARM, name)


def test_a_real_year_is_the_stations_own_hours(export, real_db):
    data, _ = iotools.read_epw(export("2024.epw", "--station", "A001", "--year", 2024))
    own = real_db.frame("""
        from best_hourly
        join (select station_id, end_utc, temperature_c from hourly) using (station_id, end_utc)
        where station_id = 'A001' and year(date) = 2024 and method = 'measured' and global_mj_m2 > 0.1
            and temperature_c is not null
    """)
    rows = data.loc[pd.DatetimeIndex(own["end_utc"].to_numpy(), tz="UTC") - pd.Timedelta("1h")]
    assert len(data) == 8784 and len(rows) > 3500
    assert rows["ghi"].to_numpy() == pytest.approx(own["global_mj_m2"].to_numpy() / 0.0036, abs=0.51)
    assert rows["temp_air"].to_numpy() == pytest.approx(own["temperature_c"].to_numpy(), abs=0.01)
    total = real_db.value("select total_kwh_m2 from annual_totals where station_id = 'A001' and year = 2024")
    assert data["ghi"].sum() / 1000 == pytest.approx(total, rel=0.002)


def test_a_places_hours_are_as_uneven_as_a_stations_and_it_says_what_it_rests_on(export):
    path = export("place.epw", *PLACE)
    assert flicker(mid_hours(path)[0]) == pytest.approx(
        flicker(mid_hours(export("own.epw", "--station", "A042"))[0]), rel=0.2
    )
    assert all(
        words in path.read_text() for words in ("from 3.0 years", "on 0% of its days", "similar days at A046")
    )


def test_with_no_measured_hours_they_are_simulated_and_say_so(export, home):
    write_table(home, "FARM", weather(-16, skies([(-16, -48)])[0]))
    run_stages(home)
    data, meta = mid_hours(path := export("farm.epw", "--station", "FARM", "--year", 2021, home=home))
    assert "Hours are SIMULATED" in path.read_text() and closure_w_m2(data, meta) < 5 and flicker(data) > 80
    with open_published(home) as db:
        days = db.frame("from best_daily where date >= ? order by date", [DATES[366].item()])
    assert data["ghi"].to_numpy().reshape(-1, 24).sum(axis=1) * 0.0036 == pytest.approx(
        days["global_mj_m2"].to_numpy(), abs=0.03
    )


def test_a_table_of_places_keeps_its_columns_and_its_years_are_its_days(cli, real_home, tmp_path):
    places = tmp_path / "towns.csv"
    places.write_text(
        "codigo_ibge,nome,latitude,longitude,method\n0520,=Anápolis,-16.33,-48.95,x\n0530,Gama,-16.0,-48.06,y\n",
        "utf-8",
    )

    def table(*options):
        result = cli("estimate", places, *PLACE[4:], *options, "--format", "csv", "--home", real_home.root)
        return pl.read_csv(io.StringIO(result.stdout), schema_overrides={"codigo_ibge": pl.String})

    days, years, normal = (
        table("--tilt", 20),
        table("--annual", "--tilt", 20),
        table("--normal", "--tilt", 20, "--azimuth", 180),
    )
    assert years.select("codigo_ibge", "year", "method (in the file)").row(-1) == ("0530", 2024, "y")
    assert years["nome"][0] == "'=Anápolis"
    sums = days.group_by("place", pl.col("date").str.head(4), maintain_order=True).agg(
        pl.sum("global_mj_m2", "tilted_mj_m2")
    )
    for name, total in (("global_mj_m2", "total_kwh_m2"), ("tilted_mj_m2", "tilted_total_kwh_m2")):
        assert years[total].to_numpy() == pytest.approx(sums[name].to_numpy() / 3.6, abs=0.1)
    row = normal.row(0, named=True)
    assert (
        row["p90_total_kwh_m2"]
        < row["p90_kwh_m2"]
        < row["p50_kwh_m2"]
        == pytest.approx(years["total_kwh_m2"][:3].mean(), abs=0.1)
    )
    assert row["tilted_total_kwh_m2"] < row["total_kwh_m2"] < row["best_tilt_total_kwh_m2"]


def test_a_place_has_a_stations_views(export):
    by_hour, by_day = (
        pl.read_csv(export(f"{view}.csv", view, *PLACE)) for view in ("best_hourly", "best_daily")
    )
    assert len(by_hour) == 24 * len(by_day) and by_day.columns[:3] == ["latitude", "longitude", "date"]
    for name in ("global_mj_m2", "diffuse_mj_m2", "direct_normal_mj_m2"):
        assert by_hour[name].sum() == pytest.approx(by_day[name].sum(), rel=1e-5)
    assert pl.read_csv(export("tilt.csv", "best_tilt", *PLACE))["tilt_deg"].item() in range(14, 24)


def test_the_total_p90_is_made_of_its_parts_and_estimates_widen_it(real_db):
    rows = real_db.frame(
        "from variability join normals_annual using (station_id) order by variability.estimated_share"
    )
    parts = rows.select(
        pl.col(f"{x}_uncertainty_pct") ** 2 for x in ("weather", "record", "estimation", "pyranometer")
    )
    total = parts.sum_horizontal().sqrt()
    assert rows["total_uncertainty_pct"].to_numpy() == pytest.approx(total.to_numpy(), abs=0.02)
    assert rows["p90_total_kwh_m2"].to_numpy() == pytest.approx(
        (rows["p50_kwh_m2"] * (1 - 0.0128155 * total)).to_numpy(), abs=0.5
    )
    estimation = dict(rows.select("station_id", "estimation_uncertainty_pct").rows())
    # A sound pyranometer, and one that is wrong throughout.
    assert estimation["A002"] < 0.5 < 2 < estimation["A725"]
    assert (rows["p90_total_kwh_m2"] < 0.96 * rows["p50_kwh_m2"]).all()
    is_inside = "total_low_kwh_m2 < total_kwh_m2 and total_kwh_m2 < total_high_kwh_m2"
    for view in ("annual_totals", "normals_monthly", "normals_annual"):
        assert real_db.value(f"select bool_and({is_inside}) from {view}")


def test_a_state_is_its_mainland_stations(cli, export, home):
    antarctic = BRASILIA | {"code": "C891", "latitude": -62.1, "longitude": -58.4}
    for site in (BRASILIA, antarctic):
        put(home, f"{site['code']}.csv", portal(hours("2021-01-01T04", 3, site=site), site))
    run_stages(home, until_daily=True)
    assert pl.read_csv(export("all.csv", "stations", home=home))["is_mainland"].to_list() == [True, False]
    assert set(pl.read_csv(export("df.csv", "daily", "--state", "df", home=home))["station_id"]) == {"A001"}
    assert (
        "no data of a mainland station in GO"
        in cli("export", "daily", "--state", "GO", "--home", home.root).output
    )
