"""The methods section, from what the study ran: nothing is described that gave no result."""

from collections.abc import Iterator
from importlib.metadata import version

from pipelines.modelling.studies.definition import StudyStation
from pipelines.modelling.yardsticks import FOREST
from pipelines.outputs.paper import bibliography, data_tables, names
from pipelines.outputs.paper.document import (
    Block,
    Citation,
    Equation,
    Heading,
    Link,
    Paragraph,
    Symbol,
    Text,
    joined,
)
from pipelines.outputs.paper.equations import symbol_of, written
from pipelines.outputs.paper.results import Results
from pipelines.outputs.paper.words import Words
from pipelines.outputs.rows import where
from solar_models.catalogue import Model
from solar_models.formula import COMPARISONS, Node
from solar_models.metrics import CLASSES
from solar_models.places import distance_km
from solar_models.quantities import INPUTS
from solar_models.selection import FEWEST_BLOCKS, near_ratio
from solar_models.significance import MONTHS_FOR_BLOCKS
from solar_models.sun import SOLAR_CONSTANT_W_M2

_LEFT = {"H": "H", "Kt": "K_t", "Hd/H": "H_d/H"}
_DECLINATION = {
    "fao56": "0.409 * sin(2*π*J/365 - 1.39)",
    "cooper": "23.45 * (π/180) * sin(2*π*(284 + J)/365)",
}
_SCORES = {
    "rmse": "RMSE = sqrt(sum((E_i - O_i)**2) / n)",
    "mbe": "MBE = sum(E_i - O_i) / n",
    "d": "d = 1 - sum((E_i - O_i)**2) / sum((abs(E_i - mean(O)) + abs(O_i - mean(O)))**2)",
    "c": "c = r * d",
}
_OTHER_SCORES = {
    "mae": "MAE = sum(abs(E_i - O_i)) / n",
    "nse": "NSE = 1 - sum((E_i - O_i)**2) / sum((O_i - mean(O))**2)",
    "crm": "CRM = sum(E_i - O_i) / sum(O_i)",
}


def section(results: Results, t: Words, study_file: str) -> Iterator[Block]:
    yield Heading(t("heading.methods"))
    parts = {
        "data": _data,
        "quality": _quality,
        "geometry": _geometry,
        "models": _models,
        "calibration": _calibration,
        "scores": _scores,
        "trends": _trends,
    }
    for name, part in parts.items():
        if blocks := list(part(results, t)):
            yield from (Heading(t(f"heading.{name}"), 2), *blocks)
    yield Heading(t("heading.software"), 2)
    yield Paragraph(t.text("methods.software", release=version("irradia"), file=study_file))


def _paragraph(*sentences: Text | str) -> Paragraph:
    return Paragraph(joined(sentences))


def _data(results: Results, t: Words) -> Iterator[Block]:
    credited = [t.name("institution", name) for name in names.credit(results.stations.values())]
    sentences = [t.text("methods.stations", table=Link("stations"))]
    if credited:
        sentences.append(t.text("methods.providers", providers=t.listed(credited)))
    for station in results.study.stations:
        here, reference = results.stations[station.id], results.reference(station)
        for kind, code in (("pyranometer", reference), ("thermometer", station.temperature)):
            is_used = code != station.id and where(results.metrics, station_id=station.id)
            if is_used and (there := results.stations.get(code or "")):
                km = distance_km(here["latitude"], here["longitude"], there["latitude"], there["longitude"])
                place = names.station(results, station.id, t)
                away = t.number(float(km), 1)
                sentences.append(t.text(f"methods.{kind}", place=place, other=code, km=away))
    yield _paragraph(*sentences)
    yield from data_tables.stations(results, t)


def _quality(results: Results, t: Words) -> Iterator[Block]:
    quality, is_monthly = results.settings.quality, "monthly" in results.study.scales
    kept, removed = data_tables.kept(results, t), data_tables.rejections(results, t)
    if not kept:
        return
    networks = {row["network"] for row in results.stations.values()}
    levels = {row["level"] for row in results.rejections}
    read = set(results.kept["variable"])
    rules = {
        "extremely_rare": "minute" in levels or "sonda" in networks,
        "incomplete_day": bool(levels & {"minute", "hour"}) or "inmet_automatic" in networks,
        "clearness_too_high": "global_mj_m2" in read,
        "clearness_too_low": "global_mj_m2" in read,
        "sunshine_out_of_range": "sunshine_h" in read,
        "tmax_below_tmin": "tmax_c" in read,
        "diffuse_above_global": "diffuse_mj_m2" in read,
    }
    limits = quality.model_dump() | {"day_share": 100 * quality.day_share}
    applied = [
        t.text(f"limit.{rule}", **limits)
        for rule, ran in rules.items()
        if ran and rule not in quality.disabled
    ]
    yield _paragraph(
        t.text("methods.quality"),
        t.text("methods.limits", limits=joined(applied, "; ")) if applied else "",
        t.text("methods.disabled", rules=t.listed(quality.disabled)) if quality.disabled else "",
        t.text("methods.months", share=100 * quality.month_share) if is_monthly else "",
        t.text("methods.corrected", stations=t.listed(results.corrected)) if results.corrected else "",
        t.text("methods.kept", table=Link("kept")),
        t.text("methods.removed", table=Link("rejections")) if removed else t.text("methods.none_removed"),
    )
    if "global_mj_m2" in read:
        handling = "excluded" if results.fitting.exclude_suspect else "included"
        screening = t.text("methods.sensors", tolerance=results.settings.sensors.tolerance_pct)
        yield _paragraph(screening, t.text(f"methods.suspect_{handling}"))
    yield from (*kept, *removed)


def _geometry(results: Results, t: Words) -> Iterator[Block]:
    conventions = results.study.conventions
    source = Citation(("allen1998" if conventions.geometry == "fao56" else "cooper1969",), True)
    refraction = f" + {conventions.refraction_deg} * (π/180)" if conventions.refraction_deg else ""
    yield Paragraph(t.text("methods.geometry", source=source))
    sun = "ω_s * sin(φ) * sin(δ) + cos(φ) * cos(δ) * sin(ω_s)"
    yield written("H0", f"H_0 = 24 * 3600 / (π * 10**6) * G_sc * E_0 * ({sun})")
    yield written("E0", "E_0 = 1 + 0.033 * cos(2*π*J/365)")
    yield written("declination", f"δ = {_DECLINATION[conventions.geometry]}")
    yield written("sunset", f"ω_s = arccos(-tan(φ) * tan(δ)){refraction}")
    yield written("N", "N = 24 * ω_s / π")
    by_month = "methods.mean_days" if conventions.mean_days else "methods.mean_of_days"
    yield _paragraph(
        t.text("methods.geometry_symbols", constant=round(SOLAR_CONSTANT_W_M2[conventions.geometry], 1)),
        t.text("methods.refraction", degrees=conventions.refraction_deg) if refraction else "",
        t.text(by_month) if "monthly" in results.study.scales else "",
    )


def _models(results: Results, t: Words) -> Iterator[Block]:
    if not results.models:
        return
    equations = [model for model in results.models if model.equation]
    is_monthly = "monthly" in results.study.scales
    has_diffuse = any(model.family == "diffuse" for model in equations)
    if equations:
        yield _paragraph(t.text("methods.models"), t.text("methods.diffuse") if has_diffuse else "")
    for model in equations:
        assert model.equation
        name = names.model(results.study, model.name, t)
        cited = tuple(key for key in model.references if key in bibliography.works())
        kind = "formula" if model.name in results.study.formulas else model.name
        kind = kind if kind in ("formula", "climatology") else "cited" if cited else "uncited"
        yield Paragraph(t.text(f"methods.{kind}", model=name, source=Citation(cited)))
        left = Node("coefficient", _LEFT[model.equation.left])
        yield Equation(f"model {model.name}", left, model.equation.tree)
    read = {name for model in equations if model.equation for name in model.equation.tree.names("input")}
    read -= {"extraterrestrial_mj_m2", "clearness_index", "day_length_h"}
    meanings = [_meaning(name, t) for name in INPUTS if name in read]
    letters = [(Symbol(x),) for x in sorted({name for model in equations for name in model.coefficients})]
    edged = [names.model(results.study, model.name, t) for model in equations if model.held_at_edge]
    summed = [names.model(results.study, model.name, t) for model in equations if model.summed_from_days]
    if equations:
        yield _paragraph(
            t.text("methods.inputs", inputs=joined(meanings, "; ")) if meanings else "",
            t.text("methods.letters", letters=t.listed(letters)) if letters else "",
            t.text("methods.truth") if any(map(_counts_a_comparison, equations)) else "",
            t.text("methods.clipped_diffuse" if has_diffuse else "methods.clipped"),
            t.text("methods.edges", models=t.listed(edged)) if edged else "",
            t.text("methods.summed", models=t.listed(summed)) if summed and is_monthly else "",
        )
    yardsticks = [t.text(f"methods.{m.name}", **FOREST) for m in results.models if m.family == "yardstick"]
    if yardsticks:
        yield _paragraph(*yardsticks, t.text("methods.yardsticks"))


def _counts_a_comparison(model: Model) -> bool:
    values = [node.value for node in model.equation.tree.walk()] if model.equation else []
    return sum(value in COMPARISONS for value in values) > values.count("if")


def _meaning(name: str, t: Words) -> Text:
    entry = INPUTS[name]
    unit = f" ({t.name('units', entry.unit)})" if entry.unit else ""
    return t.text(
        "methods.input",
        symbol=Symbol(symbol_of(name, t)),
        meaning=t.name("meaning", name, entry.meaning) + unit,
    )


def _calibration(results: Results, t: Words) -> Iterator[Block]:
    study, fits = results.study, [row for row in results.fits if row["values"]]
    local = where(fits, source="local")
    sentences: list[Text] = []
    if local:
        scales = t.listed(t(f"scale.{scale}") for scale in study.scales if where(local, scale=scale))
        grouped = {row["grouping"] for row in local if row["model"] != "climatology"} or {"month"}
        order = dict.fromkeys((*study.groupings, "month"))
        ways = t.listed(t(f"grouping.{name}") for name in order if name in grouped)
        sentences.append(t.text("methods.fitted", scales=scales, groupings=ways))
        sentences += _minimised(results, [m for m in results.models if where(local, model=m.name)], t)
        if "season" in grouped:
            seasons = (
                f"{names.season(study, name, t)} ({', '.join(map(t.month, months))})"
                for name, months in results.seasons.items()
            )
            sentences.append(t.text("methods.seasons", seasons=t.listed(seasons)))
        fewest = {"daily": results.fitting.min_days, "monthly": results.fitting.min_months}
        points = (t(f"points.{scale}", n=n) for scale, n in fewest.items() if where(local, scale=scale))
        sentences.append(t.text("methods.fewest", points=joined(points, f" {t('paper.or')} ")))
        if grouped != {"all"}:
            sentences.append(t.text("methods.fallback"))
        short = [row for row in where(local, scale="monthly") if row["n"] < MONTHS_FOR_BLOCKS]
        sentences.append(t.text("methods.errors" if short != local else "methods.all_independent"))
        if short and short != local:
            sentences.append(t.text("methods.some_independent", months=MONTHS_FOR_BLOCKS))
    scored = {row["source"] for row in results.metrics}
    sentences += [t.text(f"methods.{each}") for each in ("textbook", "fixed", "pooled") if each in scored]
    averaged = [names.model(study, m.name, t) for m in results.models if m.pooled_as_mean]
    if averaged and "pooled" in scored:
        sentences.append(t.text("methods.pooled_as_mean", models=t.listed(averaged)))
    if study.same_days:
        sentences.append(t.text("methods.same_days"))
    if sentences:
        yield _paragraph(*sentences)
    places: dict[Text, list[str]] = {}
    for station in study.stations:
        for split in _splits(results, station, t):
            places.setdefault(split, []).append(station.id)
    if splits := [t.text("methods.split", stations=t.listed(at), split=how) for how, at in places.items()]:
        yield _paragraph(*splits)


def _minimised(results: Results, models: list[Model], t: Words) -> list[Text]:
    found: dict[str, list[str]] = {}
    for model in models:
        quantity = results.study.conventions.minimise or model.minimises
        key = "log" if model.solver == "log" else f"{model.target.removesuffix('_mj_m2')}_{quantity}"
        found.setdefault(key, []).append(names.model(results.study, model.name, t))
    parts = [
        t.text("methods.of_models", quantity=t.text(f"minimised.{key}"), models=t.listed(x))
        for key, x in found.items()
    ]
    whole = t.text(f"minimised.{next(iter(found))}") if len(found) == 1 else joined(parts, "; ")
    return [t.text("methods.minimised", quantities=whole)]


def _splits(results: Results, station: StudyStation, t: Words) -> Iterator[Text]:
    asked, scores = results.split_asked(station), where(results.metrics, station_id=station.id)
    if scores and not where(scores, sample="validation"):
        yield t.text("split.none")
        return
    for name in sorted(results.splits(station)):
        if name == "cutoff":
            yield t.text("split.cutoff", day=t.day(asked.cutoff))
        elif name == "years":
            first, second = (
                t.text("split.in", years=t.listed(map(str, sorted(years)))) if years else t.text("split.rest")
                for years in (asked.calibration_years, asked.validation_years)
            )
            yield t.text("split.years", calibration=first, validation=second)
        else:
            yield t.text(f"split.{name}" if where(scores, source="local") else "split.unfitted")


def _scores(results: Results, t: Words) -> Iterator[Block]:
    if not results.metrics:
        return
    study = results.study
    others = [name for name in _OTHER_SCORES if name in study.metrics]
    also = t.text("methods.other_scores", scores=t.listed(t.text(f"score.{name}") for name in others))
    yield _paragraph(t.text("methods.scores"), also if others else "")
    yield from (written(name, (_SCORES | _OTHER_SCORES)[name]) for name in (*_SCORES, *others))
    (_, *worst), *better = CLASSES["c"]
    place = int(t.lang == "pt")
    classes = [t("methods.from", name=words[place], low=t.number(low, 2)) for low, *words in reversed(better)]
    yield _paragraph(
        t.text("methods.score_symbols"),
        t.text(f"methods.scored_{study.conventions.score}"),
        t.text(f"methods.percent_of_{study.conventions.percent_of}"),
        t.text("methods.classes", classes=", ".join(classes), worst=worst[place]),
    )
    selections = [selection for selection in results.selections if len(selection.ranking) > 1]
    if selections:
        gain = results.fitting.min_gain_pct
        margin = 100 * (near_ratio(gain) - 1)
        is_tested = any(
            row["p_value"] is not None for selection in selections for row in selection.comparisons
        )
        yield _paragraph(
            t.text("methods.ranking", gain=gain, margin=round(margin, 1), fewest=FEWEST_BLOCKS),
            t.text("methods.comparisons") if is_tested else "",
        )


def _trends(results: Results, t: Words) -> Iterator[Block]:
    if not results.trends:
        return
    study, fitting = results.study, results.fitting
    lines = where(results.fits, model="diffuse_linear", scale="monthly", grouping="all")
    is_fitted = any(row["values"] and row["source"] in ("local", "fixed") for row in lines)
    yield _paragraph(
        t.text("methods.series", model=names.model(study, results.trends[0]["method"], t)),
        t.text("methods.series_own_line" if is_fitted else "methods.series_page"),
        t.text("methods.trends", gap=fitting.trend_gap_months, months=12 * fitting.trend_min_years),
    )
