"""Scores of estimates E against observations O, and their classes."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solar_models._choices import require_choice
from solar_models.sun import Array

PercentOf = Literal["observed", "estimated"]
Language = Literal["en", "pt"]

#: Per metric, each class's lowest value after rounding to two decimals, and its English and Portuguese name.
CLASSES: dict[str, tuple[tuple[float, str, str], ...]] = {
    # Camargo and Sentelhas 1997
    "c": (
        (-np.inf, "very poor", "péssimo"),
        (0.41, "poor", "ruim"),
        (0.51, "tolerable", "sofrível"),
        (0.61, "median", "mediano"),
        (0.66, "good", "bom"),
        (0.76, "very good", "muito bom"),
        (0.86, "excellent", "ótimo"),
    ),
    # Devore, on |r|
    "r": (
        (-np.inf, "very weak", "muito fraca"),
        (0.20, "weak", "fraca"),
        (0.40, "moderate", "moderada"),
        (0.70, "strong", "forte"),
        (0.90, "very strong", "muito forte"),
    ),
    # Jamieson et al. 1991
    "rmse_pct": (
        (-np.inf, "excellent", "excelente"),
        (10, "good", "bom"),
        (20, "fair", "razoável"),
        (30, "poor", "ruim"),
    ),
    "nse": (
        (-np.inf, "unsatisfactory", "insatisfatório"),
        (0.36, "acceptable", "aceitável"),
        (0.76, "good", "bom"),
        (1, "perfect", "perfeito"),
    ),
}


def score(observed: ArrayLike, estimated: ArrayLike, percent_of: PercentOf = "observed") -> dict[str, float]:
    """Score estimates E against observations O, over the pairs that have both values.

    Parameters
    ----------
    observed, estimated : array-like
        Two series of the same length and unit, with NaN for a gap.
    percent_of : {"observed", "estimated"}, default "observed"
        The series whose mean divides `mbe_pct` and `rmse_pct`.

    Returns
    -------
    dict of str to float
        These metrics, with NaN for one that is undefined.

        - `n`: the number of pairs.
        - `mbe`, `mae`, `max_error`, `rmse`: mean(E − O), mean|E − O|, max|E − O| and √mean((E − O)²), in
          the unit of the series.
        - `mbe_pct`, `rmse_pct`: `mbe` and `rmse` over the mean. [%]
        - `r`, `r2`: Pearson's correlation and its square.
        - `slope`, `intercept`: of the regression of E on O.
        - `nse`: the efficiency 1 − Σ(E − O)² / Σ(O − Ō)² [1]_.
        - `d`: the index of agreement 1 − Σ(E − O)² / Σ(|E − Ō| + |O − Ō|)² [2]_.
        - `c`: the performance index r·d [3]_.
        - `crm`: the coefficient of residual mass (ΣE − ΣO) / ΣO.
        - `observed_min`, `observed_max`, `observed_mean`, `observed_sd`, and the same for `estimated`.

    References
    ----------
    .. [1] Nash, J. E., Sutcliffe, J. V. (1970). River flow forecasting through conceptual models part I: a
       discussion of principles. Journal of Hydrology, 10(3), 282-290. doi:10.1016/0022-1694(70)90255-6
    .. [2] Willmott, C. J. (1981). On the validation of models. Physical Geography, 2(2), 184-194.
       doi:10.1080/02723646.1981.10642213
    .. [3] Camargo, A. P., Sentelhas, P. C. (1997). Avaliação do desempenho de diferentes métodos de
       estimativa da evapotranspiração potencial no Estado de São Paulo, Brasil. Revista Brasileira de
       Agrometeorologia, 5(1), 89-97.
    """
    require_choice("percent_of", percent_of, get_args(PercentOf))
    o, e = np.ravel(observed), np.ravel(estimated)
    if len(o) != len(e):
        raise ValueError(f"{len(o)} observations but {len(e)} estimates")
    groups, scores = score_groups(o, e, np.zeros(len(o), np.int64), percent_of)
    if not len(groups):
        return dict.fromkeys(scores, np.nan) | {"n": 0}
    return {name: values[0].item() for name, values in scores.items()}


def score_groups(
    observed: ArrayLike, estimated: ArrayLike, group: ArrayLike, percent_of: PercentOf = "observed"
) -> tuple[NDArray[np.int64], dict[str, Array]]:
    """`score` for many groups at once: the whole-number groups that have a pair, and each metric for them."""
    o, e, key = np.asarray(observed, float), np.asarray(estimated, float), np.asarray(group, np.int64)
    if not (paired := np.isfinite(o) & np.isfinite(e)).all():
        o, e, key = o[paired], e[paired], key[paired]
    if np.any(key[1:] < key[:-1]):
        order = np.argsort(key, kind="stable")
        o, e, key = o[order], e[order], key[order]
    start = np.flatnonzero(np.diff(key, prepend=key[:1] - 1))
    n = np.diff(start, append=len(key))

    def mean(values: Array) -> Array:
        return np.add.reduceat(values, start) / n

    def described(name: str, values: Array) -> tuple[Array, Array, dict[str, Array]]:
        low, high = np.minimum.reduceat(values, start), np.maximum.reduceat(values, start)
        centre = mean(values)
        anomaly = values - np.repeat(centre, n)
        # Rounding in the mean must not give a constant series a variance.
        variance = np.where(low == high, 0.0, mean(anomaly * anomaly))
        figures = {"min": low, "max": high, "mean": centre, "sd": np.sqrt(_over(variance * n, n - 1))}
        return anomaly, variance, {f"{name}_{figure}": x for figure, x in figures.items()}

    o_anomaly, o_variance, scores = described("observed", o)
    e_anomaly, e_variance, of_estimates = described("estimated", e)
    scores |= of_estimates
    error = e - o
    size, mse, mbe = np.abs(error), mean(error * error), mean(error)
    covariance = mean(o_anomaly * e_anomaly)
    r = np.clip(_over(covariance, np.sqrt(o_variance * e_variance)), -1, 1)
    slope = _over(covariance, o_variance)
    d = 1 - _over(mse, mean((np.abs(error + o_anomaly) + np.abs(o_anomaly)) ** 2))
    return key[start], {
        "n": n,
        "mbe": mbe,
        "mae": mean(size),
        "max_error": np.maximum.reduceat(size, start),
        "rmse": np.sqrt(mse),
        "mbe_pct": _over(100 * mbe, scores[f"{percent_of}_mean"]),
        "rmse_pct": _over(100 * np.sqrt(mse), scores[f"{percent_of}_mean"]),
        "r": r,
        "r2": r * r,
        "nse": 1 - _over(mse, o_variance),
        "slope": slope,
        "intercept": scores["estimated_mean"] - slope * scores["observed_mean"],
        "d": d,
        "c": r * d,
        "crm": _over(mbe, scores["observed_mean"]),
        **scores,
    }


def class_index(metric: str, values: ArrayLike) -> NDArray[np.int64]:
    """Each value's place in `CLASSES[metric]`; -1 for NaN."""
    x = np.abs(np.asarray(values, float)) if metric == "r" else np.asarray(values, float)
    # Halves round up, as on paper, wherever binary fractions leave them.
    hundredths = np.floor(x * 100 + 0.5 + 1e-9)
    lowest = np.round([100 * entry[0] for entry in CLASSES[metric]])
    return np.where(np.isnan(x), -1, np.searchsorted(lowest, hundredths, side="right") - 1)


def classify(metric: str, value: float, language: Language = "en") -> str | None:
    """Name the class of a metric's value, such as "very good".

    Parameters
    ----------
    metric : {"c", "r", "rmse_pct", "nse"}
        The metric, as `score` names it. `r` is classed by its absolute value.
    value : float
        Its value, which is first rounded to two decimals. [% for `rmse_pct`, else unitless]
    language : {"en", "pt"}, default "en"
        English or Portuguese.

    Returns
    -------
    str or None
        The class; None for NaN.

    Notes
    -----
    The limits are in `solar_models.metrics.CLASSES`. Those of `c` are from [1]_. Brazilian studies credit
    those of `r` to Devore and those of `rmse_pct` to Jamieson et al. (1991); neither work was checked. No
    source is known for those of `nse`.

    References
    ----------
    .. [1] Camargo, A. P., Sentelhas, P. C. (1997). Avaliação do desempenho de diferentes métodos de
       estimativa da evapotranspiração potencial no Estado de São Paulo, Brasil. Revista Brasileira de
       Agrometeorologia, 5(1), 89-97.
    """
    require_choice("metric", metric, CLASSES)
    require_choice("language", language, get_args(Language))
    index = int(class_index(metric, value))
    _, english, portuguese = CLASSES[metric][index]
    return None if index < 0 else portuguese if language == "pt" else english


def is_accepted(rmse_pct: ArrayLike, mbe_pct: ArrayLike) -> NDArray[np.bool_]:
    """Iqbal's test of a monthly model: RMSE under 10% and a bias within 5%."""
    return (np.asarray(rmse_pct) < 10) & (np.abs(mbe_pct) < 5)


def _over(numerator: NDArray, denominator: NDArray) -> Array:
    return np.divide(numerator, denominator, out=np.full(numerator.shape, np.nan), where=denominator != 0)
