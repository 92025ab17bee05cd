from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.options import HomeOption, Language, LanguageOption, day_option
from pipelines.errors import IrradiaError


def command(
    study: Annotated[
        str,
        typer.Argument(
            metavar="NAME_OR_FILE", help="five-cities, macapa, avare, campos, goiania, or a file."
        ),
    ],
    station: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE", help="Run it on this station instead; may be repeated."),
    ] = None,
    start: Annotated[datetime | None, day_option("First day, in place of its period.")] = None,
    end: Annotated[datetime | None, day_option("Last day, in place of its period.")] = None,
    name: Annotated[str | None, typer.Option(help="Store its rows under this name.")] = None,
    lang: LanguageOption = Language.en,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Write the paper here: DOCX, LaTeX, XLSX, figures."
        ),
    ] = None,
    tables: Annotated[bool, typer.Option("--tables", help="Print every table, not one screen.")] = False,
    home: HomeOption = None,
) -> None:
    """Run a study, print its verdict, and write its paper.

    \b
    Examples:
      irradia study five-cities --tables
      irradia study macapa --station A249
      irradia study goiania --station 83377 --start 2014-02-01 --end 2019-12-31
      irradia study my-study.toml --lang pt -o artigo
    """
    from pipelines.cli import study_output
    from pipelines.cli.terminal import show_refresh
    from pipelines.database import Database
    from pipelines.home import Home
    from pipelines.modelling.studies import definition, planning
    from pipelines.outputs.paper.folder import Folder
    from pipelines.outputs.paper.results import Results
    from pipelines.outputs.paper.words import Words
    from pipelines.settings import load_settings
    from pipelines.warehouse.publishing import open_published

    place, t = Home.locate(home), Words(lang.value)
    settings = load_settings(place)
    asked = definition.load_study(study, name, settings.formulas)
    folder = output and Folder(output, t)
    if folder:
        folder.check()
    period = start and start.date(), end and end.date()
    spans: planning.Spans = {}
    if place.published.exists():
        with open_published(place) as db:
            spans = planning.station_spans(db)
    plan = planning.plan(asked, spans, station or (), *period)

    def nothing_ran() -> IrradiaError:
        return IrradiaError("\n".join([t("screen.nothing"), *map(t.translated, plan.needs)]))

    if not plan.study.stations:
        if study not in definition.RECIPES:
            raise nothing_ran()
        study_output.show([*study_output.every_table(plan, None, t), t("screen.nothing")])
        if folder:
            raise IrradiaError(t("screen.no_paper"))
        return

    def run(db: Database) -> None:
        from pipelines.best.held_out import held_out_days
        from pipelines.modelling.studies.running import run_study

        nonlocal plan
        # The refresh may have changed the stations.
        plan = planning.plan(asked, planning.station_spans(db), station or (), *period)
        if not plan.study.stations:
            raise nothing_ran()
        run_study(db, plan, settings, held_out_days)

    show_refresh(place, amend=run)
    with open_published(place) as db:
        results = Results(db, plan, settings)
        lines = study_output.every_table(plan, results, t) if tables else study_output.summary(results, t)
        hint = "" if tables or folder else f" {t('screen.hint')}"
        study_output.show(["", *lines, t("screen.stored", name=asked.name) + hint])
        if folder:
            from pipelines.outputs.paper import writing

            files = writing.files(writing.compose(results, t), results, t)
            folder.write(files)
            listed = t.listed(dict.fromkeys(path.partition("/")[0] for path in files if path != "abnt.bst"))
            study_output.show([t("screen.written", files=listed, folder=folder.path)])
