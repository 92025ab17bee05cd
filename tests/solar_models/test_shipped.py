from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

import solar_models as sm
from solar_models import regional, shipped
from solar_models.network.sites import joined
from tests.support.best import DATES, site, skies, weather

SKY = skies([(-16, -48)])[0]


def test_it_is_small():
    assert sum(len(file.read_bytes()) for file in files(shipped).iterdir() if file.is_file()) < 2_000_000


def test_a_training_site_gets_its_own_fold_under_any_code_and_beside_any_station():
    model = shipped.network_model()
    for folds in (shipped.hourly_model().folds, model.blend.folds, model.satellite.folds):
        assert len(folds.places) > 400
        for latitude, longitude, fold in folds.places.tolist():
            assert folds.of_site(site("MINE", latitude + 0.004, longitude)) == fold
        assert folds.of_site(site("A001", -15.6, -47.7)) == folds.left_out["A001"] == folds.left_out["83377"]
    trained_on = [site(str(n), *place[:2]) for n, place in enumerate(folds.places.tolist())]
    assert all(len({folds.places[int(n), 2] for n in group.stations}) == 1 for group in joined(trained_on, 2))


def test_it_serves_only_real_places_in_brazil():
    assert shipped.serves(site("X", 0.1, -67.1))
    assert not shipped.serves(site("X", -62, -58)) and not shipped.serves(
        replace(site("X"), is_simulated=True)
    )


def test_more_evidence_on_arrays_gives_a_narrower_interval():
    days = weather(-16, SKY)
    daily = {name: days[name] for name in ("tmax_c", "tmin_c")}
    cases = [{}, daily, daily | {"satellites": {"POWER": days["global_mj_m2"]}}]
    found = [sm.estimate_radiation(DATES, -16, -48, 500, **case) for case in cases]
    assert [set(each["method"]) for each in found] == [{"climatology"}, {"daily_weather"}, {"satellite"}]
    widths = [np.mean(each["high_mj_m2"] - each["low_mj_m2"]) for each in found]
    assert widths == sorted(widths, reverse=True)
    assert all(
        ((each["low_mj_m2"] < each["global_mj_m2"]) & (each["global_mj_m2"] < each["high_mj_m2"])).all()
        for each in found
    )


def test_dates_may_have_gaps_and_mistakes_are_named():
    assert len(sm.estimate_radiation(DATES[::50], -16, -48, sunshine_h=6)["global_mj_m2"]) == 15
    for arguments, words in [((DATES, 48, 2), "Brazil"), ((DATES[::-1], -16, -48), "rising")]:
        with pytest.raises(ValueError, match=words):
            sm.estimate_radiation(*arguments)
    with pytest.raises(ValueError, match="unknown"):
        sm.estimate_radiation(DATES, -16, -48, hours={"end_utc": DATES, "temp": SKY})


def test_regional_coefficients_owe_nothing_to_the_sites_own_pyranometer():
    entry = regional.fitted()["hargreaves daily"]
    sites, place = np.array(entry["sites"]), tuple(entry["sites"][7][:3])
    before = regional.interpolated("hargreaves", sites, place, entry["kernel"])
    sites[7, 4] = 9
    assert regional.interpolated("hargreaves", sites, place, entry["kernel"]) == before


def test_the_coast_has_a_larger_hargreaves_coefficient_than_the_interior():
    natal, cuiaba = (
        sm.regional_coefficients("hargreaves", *at)["a"] for at in ((-5.8, -35.2, 40), (-15.6, -56.1, 200))
    )
    assert natal > 0.18 > cuiaba > 0.13
    assert sm.regional_coefficients("hargreaves", 48, 2) is None is sm.regional_coefficients("hunt", -16, -48)
