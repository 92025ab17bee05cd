import pytest

from pipelines.best.census import Census
from pipelines.settings.best import BestSettings

YEARS = {str(year): [360, 180_000] for year in range(2020, 2025)}
TRAINED = Census({f"A{n}": YEARS for n in range(100)}, last_day=20_000)


def changed(stations, years, days_later=0):
    return Census(TRAINED.sound | {f"A{n}": YEARS | years for n in range(stations)}, 20_000 + days_later)


@pytest.mark.parametrize(
    ("now", "is_due"),
    [
        pytest.param(TRAINED, False, id="nothing"),
        pytest.param(changed(100, {"2025": [30, 15_000]}, 30), False, id="a month more everywhere"),
        pytest.param(changed(100, {"2025": [200, 100_000]}, 200), True, id="a tenth more"),
        pytest.param(changed(1, {"2024": [100, 50_000]}), False, id="one sensor found suspect"),
        pytest.param(changed(1, {"2024": [100, 50_000]}, 90), True, id="the same, three months on"),
        pytest.param(changed(20, {"2024": [100, 50_000]}), True, id="many found suspect"),
        pytest.param(changed(100, {"2024": [360, 180_100]}), False, id="a day revised everywhere"),
        pytest.param(changed(20, {"2024": [360, 200_000]}), True, id="many years rescaled"),
        pytest.param(Census(dict(list(TRAINED.sound.items())[1:]), 20_000), True, id="a station forgotten"),
    ],
)
def test_when_a_large_network_trains_again(now, is_due):
    assert now.outgrows(TRAINED, BestSettings()) is is_due


def test_a_small_home_always_does():
    small = Census({"A": YEARS}, 20_000)
    assert small.outgrows(small, BestSettings())
