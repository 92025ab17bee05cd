"""The study as it ran, as a file that repeats it."""

from importlib.metadata import version

import tomli_w

from pipelines.modelling.studies.definition import SplitBy, StudyStation
from pipelines.outputs.labels import one_line
from pipelines.outputs.paper.results import Results
from pipelines.outputs.paper.words import Words

#: The tables of irradia.toml that bear on a study's figures.
_SETTINGS = {"quality", "sensors", "fits", "best"}


def as_toml(results: Results, t: Words, name: str) -> str:
    """What the home decided is spelled out, as far as a study file has keys for it."""
    stations, mixed = list[StudyStation](), False
    for station in results.study.stations:
        update: dict[str, object] = {"reference": results.reference(station)}
        used = results.splits(station)
        if results.split_asked(station) != SplitBy() and used - {"years", "cutoff"}:
            # The study's own split gave way to another: only for some models, or for all.
            if used & {"years", "cutoff"}:
                mixed = True
            else:
                update["split"] = SplitBy()
        stations.append(station.model_copy(update=update))
    limits = results.fitting.model_dump(include={"exclude_suspect", "min_days", "min_months"})
    study = results.study.model_copy(update={"stations": tuple(stations), **limits})

    options = "".join(f" --station {station.id}" for station in stations) if mixed else ""
    lines = [
        t("file.made", release=version("irradia")),
        f"  irradia study {name}{options} --lang {t.lang} -o {t('file.folder')}",
    ]
    changed = results.settings.model_dump(include=_SETTINGS, exclude_defaults=True, exclude_none=True)
    if changed := {table: keys for table, keys in changed.items() if keys}:
        lines += [t("file.settings"), *(f"  {line}" for line in tomli_w.dumps(changed).splitlines())]
    if results.corrected:
        lines.append(t("file.corrections", stations=", ".join(results.corrected)))
    if results.simulated:
        lines.append(t("warning.simulated", stations=", ".join(results.simulated)))
    header = "".join(f"# {one_line(line)}".rstrip() + "\n" for line in lines)
    return f"{header}\n{tomli_w.dumps(study.model_dump(exclude_defaults=True, exclude_none=True))}"
