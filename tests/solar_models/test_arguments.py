"""A wrong argument is named, and never ignored."""

import numpy as np
import pytest

import solar_models as sm
from solar_models import inputs, sun

DATES = np.arange("2020-01", "2020-03", dtype="datetime64[D]")
DAYS = sm.daily_inputs(DATES, -15, sunshine_h=np.arange(60) % 11, global_mj_m2=10 + np.arange(60) % 11)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sm.fit("angstrom_prescott", DAYS, minimise="H"), "'H': use one of ratio, irradiation"),
        (lambda: sm.validate("angstrom_prescott", DAYS, grouping="seasons"), "grouping 'seasons'"),
        (lambda: sm.estimate("hargreaves", {"extraterrestrial_mj_m2": 30}), "needs temperature_range_c"),
        (lambda: sm.score([1, 2], [1, 2], "mean"), "percent_of 'mean'"),
        (lambda: sm.classify("d", 0.9), "metric 'd'"),
        (lambda: sm.classify("c", 0.9, "pt-BR"), "language 'pt-BR'"),
        (lambda: sm.split_global(20, -15, 1, "hargreaves"), "not a diffuse model"),
        (lambda: sun.normal_irradiance(1, "spencer"), "convention 'spencer'"),
        (lambda: sm.estimate_radiation([], -15.8, -47.9), "at least one date"),
        (lambda: sm.estimate_radiation(DATES, -15.8, -47.9, hours={"temperature_c": [20]}), "end_utc"),
    ],
)
def test_the_error_names_the_mistake(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("repeats", [1, 5])
@pytest.mark.parametrize(
    ("dates", "months"), [(["1969-12-31", "1970-01-01"], [-1, 0]), (["2020-02-29"], [601])]
)
def test_a_months_number_is_the_same_however_often_its_days_repeat(dates, months, repeats):
    assert inputs.month_number(np.array(dates * repeats, "datetime64[D]")).tolist() == months * repeats
