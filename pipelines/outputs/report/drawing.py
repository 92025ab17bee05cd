"""Gives a chart its title and credit, and puts it in a page or a file."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pipelines.outputs.labels import one_line, providers
from pipelines.outputs.report.chart import MARGIN, WIDTH, Chart
from pipelines.outputs.report.colours import BROWN, SLATE
from pipelines.outputs.report.shapes import Drawing, Text, xy
from pipelines.outputs.report.svg import as_svg, data_address
from pipelines.outputs.rows import Row
from pipelines.outputs.saving import replacing
from pipelines.outputs.words import Words

#: Of a picture in a page. The button that saves a PNG triples it, to 300 dpi.
_PIXELS_PER_POINT = 100 / 72


@dataclass(frozen=True)
class Picture:
    """A figure as a page holds it."""

    name: str
    caption: str
    address: str
    size: tuple[int, int]


@dataclass(frozen=True)
class Plotter:
    """Finishes one page's figures."""

    t: Words
    #: The start of its figures' file names.
    stem: str
    #: The station, above each figure.
    title: str
    #: Where to save each figure too, and as which of png and svg.
    folder: Path
    formats: Sequence[str] = ()

    def picture(self, chart: Chart, name: str, caption: str, sources: Sequence[Row]) -> Picture:
        """It credits the stations in `sources`."""
        drawing, name = chart.drawing(), f"{self.stem}-{name}"
        drawing.annotations.extend(self._title_and_credit(drawing.height, sources))
        svg = as_svg(drawing)
        self._save(name, drawing, svg)
        size = round(_PIXELS_PER_POINT * drawing.width), round(_PIXELS_PER_POINT * drawing.height)
        return Picture(name, caption, data_address(svg, "svg+xml"), size)

    def _title_and_credit(self, height: float, sources: Sequence[Row]) -> list[Text]:
        title, credited = textwrap.shorten(one_line(self.title), 52, placeholder="…"), credits_of(sources)
        credit = self.t("figure.credit", providers=", ".join(credited)) if credited else "Irradia"
        texts = [
            Text(xy(MARGIN, 13), title, size=9, is_bold=True),
            Text(xy(WIDTH - MARGIN, height - 5), credit, "end", 6.5, SLATE),
        ]
        if simulated := sum(row["is_simulated"] for row in sources):
            warning = self.t("figure.simulated" if simulated == len(sources) else "figure.partly_simulated")
            texts.append(Text(xy(MARGIN, height - 5), warning, size=7.5, colour=BROWN, is_bold=True))
        return texts

    def _save(self, name: str, drawing: Drawing, svg: bytes) -> None:
        for kind in self.formats:
            with replacing(self.folder / f"{name}.{kind}") as draft:
                if kind == "svg":
                    draft.write_bytes(svg)
                else:
                    # matplotlib is slow to import.
                    from pipelines.outputs.report.png import save_png

                    save_png(drawing, draft)


def credits_of(sources: Sequence[Row]) -> list[str]:
    """A place has no network, and names its own `providers`."""
    real = [row for row in sources if not row["is_simulated"]]
    return [
        *providers(row["network"] for row in real),
        *(provider for row in real for provider in row.get("providers", ())),
    ]
