import numpy as np
import pytest

from solar_models.network.adaptation import Adaptation, adapt, unadapted

MONTHS = np.repeat(np.arange(600, 648), 30)
RANDOM = np.random.default_rng(0)
TERM = RANDOM.normal(0, 0.3, (len(MONTHS), 1))
BASE = unadapted(np.full(len(MONTHS), 0.5), np.full(len(MONTHS), 0.1))
TRUTH = 0.54 + 0.03 * np.sin(MONTHS * np.pi / 6) + 0.2 * TERM[:, 0]
MEASURED = TRUTH + RANDOM.normal(0, 0.03, len(MONTHS))
YEAR = MONTHS // 12 == 51


def test_an_offset_a_season_and_a_slope_are_learnt():
    estimate, _ = adapt(BASE, TERM, MONTHS, np.where(YEAR, np.nan, MEASURED))
    assert np.sqrt(np.mean((estimate.clearness - TRUTH)[YEAR] ** 2)) < 0.008


def test_a_measured_year_is_estimated_as_if_it_were_missing():
    held_out, _ = adapt(BASE, TERM, MONTHS, MEASURED)
    missing, _ = adapt(BASE, TERM, MONTHS, np.where(YEAR, np.nan, MEASURED))
    assert held_out.clearness[YEAR] == pytest.approx(missing.clearness[YEAR], abs=1e-4)


def test_a_year_does_not_leak_into_its_own_estimate():
    before, after = (
        adapt(BASE, TERM, MONTHS, MEASURED + wrong * YEAR)[0].clearness for wrong in (0, 0.2 + TERM[:, 0])
    )
    assert after[YEAR] == pytest.approx(before[YEAR], abs=1e-9)
    assert np.abs(after - before)[~YEAR].mean() > 0.02


def test_uncertainty_grows_away_from_the_measured_years():
    estimate, _ = adapt(BASE, TERM, MONTHS, np.where(MONTHS < 624, MEASURED, np.nan))
    assert estimate.lasting[MONTHS == 625][0] < estimate.lasting[MONTHS == 637][0]


def later_year(measured):
    """The last year's estimate from the stored adaptation of the three before it."""
    earlier, later = MONTHS < 636, MONTHS >= 636
    before, after = (unadapted(BASE.clearness[x], BASE.error[x]) for x in (earlier, later))
    _, fitted = adapt(before, TERM[earlier], MONTHS[earlier], MEASURED[earlier])
    return Adaptation.from_array(fitted.as_array()).apply(after, TERM[later], MONTHS[later], measured[later])


@pytest.mark.parametrize("is_measured", [False, True])
def test_a_stored_adaptation_gives_a_later_year_what_a_gap_would_get(is_measured):
    gap = np.where(MONTHS < 636, MEASURED, np.nan)
    expected, found = adapt(BASE, TERM, MONTHS, gap)[0], later_year(MEASURED + 0.2 if is_measured else gap)
    for name in ("clearness", "error", "lasting"):
        assert getattr(found, name) == pytest.approx(getattr(expected, name)[MONTHS >= 636], abs=1e-9)


def test_a_later_years_gap_follows_the_drift_of_that_year():
    gap = MONTHS == 645
    level, drifted = (later_year(np.where(gap, np.nan, MEASURED + x)).clearness for x in (0, 0.05))
    assert 0.035 < np.mean((drifted - level)[gap[MONTHS >= 636]]) < 0.05
