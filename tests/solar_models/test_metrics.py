import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solar_models import classify, score
from solar_models.metrics import is_accepted, score_groups
from solar_models.selection import simplest_unbeaten

OBSERVED, ESTIMATED = [10, 14, 18, 22], [12, 13, 21, 22]


def test_every_metric_against_arithmetic_on_paper():
    # Errors 2, -1, 3, 0; anomalies of O -6, -2, 2, 6, and of E -5, -4, 4, 5.
    r, d = 76 / (80 * 82) ** 0.5, 1 - 14 / (10**2 + 5**2 + 7**2 + 12**2)
    expected = {
        **{"n": 4, "mbe": 1, "mae": 1.5, "max_error": 3, "rmse": 3.5**0.5, "crm": 4 / 64},
        **{"mbe_pct": 6.25, "rmse_pct": 100 * 3.5**0.5 / 16, "r": r, "r2": r * r, "nse": 1 - 14 / 80},
        **{"slope": 0.95, "intercept": 1.8, "d": d, "c": r * d},
        **{"observed_min": 10, "observed_max": 22, "observed_mean": 16, "observed_sd": (80 / 3) ** 0.5},
        **{"estimated_min": 12, "estimated_max": 22, "estimated_mean": 17, "estimated_sd": (82 / 3) ** 0.5},
    }
    assert score([*OBSERVED, np.nan, 5], [*ESTIMATED, 5, np.nan]) == pytest.approx(expected)
    assert score(OBSERVED, ESTIMATED, "estimated")["mbe_pct"] == pytest.approx(100 / 17)


def test_what_is_undefined_is_nan():
    constant = score([1, 2, 3], [0.1] * 3)
    assert np.isnan([constant["r"], constant["c"], score([2], [3])["nse"], score([], [])["rmse"]]).all()
    with pytest.raises(ValueError, match="2 observations but 1"):
        score([1, 2], [1])


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(1, 40), st.integers(1, 40)), min_size=1))
def test_groups_score_as_they_would_alone(points):
    group, observed, estimated = np.array(points).T
    groups, scores = score_groups(observed, estimated, group)
    assert groups.tolist() == sorted(set(group))
    for place, key in enumerate(groups):
        alone = score(observed[group == key], estimated[group == key])
        assert {name: values[place] for name, values in scores.items()} == pytest.approx(alone, nan_ok=True)


@pytest.mark.parametrize(
    ("metric", "classes"),
    [
        ("c", {0.855: "excellent", 0.854: "very good", 0.755: "very good", 0.75: "good", 0.66: "good"}),
        (
            "c",
            {
                0.65: "median",
                0.61: "median",
                0.6: "tolerable",
                0.51: "tolerable",
                0.41: "poor",
                0.4: "very poor",
            },
        ),
        (
            "r",
            {
                -0.9: "very strong",
                0.89: "strong",
                0.7: "strong",
                0.4: "moderate",
                0.2: "weak",
                0.19: "very weak",
            },
        ),
        ("rmse_pct", {9.99: "excellent", 9.996: "good", 20: "fair", 30: "poor", np.nan: None}),
        (
            "nse",
            {0.996: "perfect", 0.76: "good", 0.75: "acceptable", 0.36: "acceptable", -2: "unsatisfactory"},
        ),
    ],
)
def test_classes_at_their_edges(metric, classes):
    assert {value: classify(metric, value) for value in classes} == classes


def test_portuguese_names_and_iqbals_test():
    assert [classify("c", value, "pt") for value in (0.9, 0.55, 0.1)] == ["ótimo", "sofrível", "péssimo"]
    assert is_accepted([9, 10, 9], [-4.9, 0, -5]).tolist() == [True, False, False]


def test_a_complex_model_wins_only_by_a_margin_beyond_noise():
    random = np.random.default_rng(0)
    simple = random.uniform(8, 12, 48)
    assert simplest_unbeaten([simple, simple * 0.9], [1, 12]) == 1
    assert simplest_unbeaten([simple, simple * 0.99], [1, 12]) == 0
    assert simplest_unbeaten([simple, simple * 0.99], [1, 1]) == 1
    assert simplest_unbeaten([[10], [1]], [1, 12]) == 0
    by_luck = [simplest_unbeaten(random.uniform(5, 15, (2, 24)), [1, 12]) for _ in range(400)]
    assert np.mean(by_luck) < 0.08
