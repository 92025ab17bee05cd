"""Dagster's webserver, with the operator's own pages under /irradia. A page cannot link to a local file."""

from dagster_webserver import cli
from dagster_webserver.webserver import DagsterWebserver
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, PlainTextResponse, Response
from starlette.routing import BaseRoute, Route

from pipelines.errors import IrradiaError
from pipelines.health.overview import headline, health_rows
from pipelines.home import Home
from pipelines.orchestration.card_names import card_names
from pipelines.outputs.pages import render
from pipelines.outputs.words import Words
from pipelines.quality.rules import RULE_NAMES
from pipelines.warehouse.publishing import open_published


def stations_page(home: Home) -> str:
    with open_published(home) as db:
        rows, cards = health_rows(db), card_names(db)
    summary = headline(rows) if rows else "No station has been judged yet."
    return render("operator.html", stations=rows, cards=cards, summary=summary, t=Words("en"))


def _stations(_: Request) -> Response:
    try:
        return HTMLResponse(stations_page(Home.locate()))
    except IrradiaError as error:
        return PlainTextResponse(str(error), 404)


def _quality(request: Request) -> Response:
    name = request.path_params["name"]
    page = Home.locate().reports / "quality" / f"{name}.html"
    if name in ("index", *RULE_NAMES) and page.is_file():
        return FileResponse(page, headers={"Cache-Control": "no-cache"})
    return PlainTextResponse("There is no such page. The next refresh writes the quality results again.", 404)


if __name__ == "__main__":
    dagsters = DagsterWebserver.build_routes

    def build_routes(server: DagsterWebserver) -> list[BaseRoute]:
        own = [Route("/irradia/stations", _stations), Route("/irradia/quality/{name}.html", _quality)]
        return [*own, *dagsters(server)]

    DagsterWebserver.build_routes = build_routes
    cli.main()
