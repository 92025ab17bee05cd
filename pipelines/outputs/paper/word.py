"""The document as DOCX, with Word's own equations, captions and cross-references."""

import io
import re
from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from pipelines.outputs.labels import one_line
from pipelines.outputs.paper import bibliography
from pipelines.outputs.paper.document import (
    Document,
    Equation,
    Figure,
    Heading,
    Link,
    Paragraph,
    Symbol,
    Table,
    Text,
)
from pipelines.outputs.paper.equations import Notation
from pipelines.outputs.paper.layout import PADDING_PT, TEXT_WIDTH_CM, lay_out, superscripts
from pipelines.outputs.paper.words import Words

_FONT = "Times New Roman"
_TWIPS = round(TEXT_WIDTH_CM / 2.54 * 1440)
_RULES = '<w:tblBorders><w:top w:val="single" w:sz="8"/><w:bottom w:val="single" w:sz="8"/></w:tblBorders>'
_PIECES = {
    "fraction": "<m:f><m:num>{}</m:num><m:den>{}</m:den></m:f>",
    "power": "<m:sSup><m:e>{}</m:e><m:sup>{}</m:sup></m:sSup>",
    "subscript": "<m:sSub><m:e>{}</m:e><m:sub>{}</m:sub></m:sSub>",
    "root": '<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/><m:e>{}</m:e></m:rad>',
    "brackets": "<m:d><m:e>{}</m:e></m:d>",
    "abs": '<m:d><m:dPr><m:begChr m:val="|"/><m:endChr m:val="|"/></m:dPr><m:e>{}</m:e></m:d>',
    "mean": '<m:bar><m:barPr><m:pos m:val="top"/></m:barPr><m:e>{}</m:e></m:bar>',
    "sum": '<m:nary><m:naryPr><m:chr m:val="∑"/><m:subHide m:val="1"/><m:supHide m:val="1"/></m:naryPr>'
    "<m:sub/><m:sup/><m:e>{}</m:e></m:nary>",
    "function": "<m:func><m:fName>{}</m:fName><m:e>{}</m:e></m:func>",
}
#: Each style's size in points, alignment, and space before and after.
_STYLES = {
    "Normal": (12, Align.LEFT, 0, 0),
    "Body Text": (12, Align.JUSTIFY, 0, 6),
    "Title": (16, Align.CENTER, 0, 12),
    "Heading 1": (13, Align.LEFT, 16, 6),
    "Heading 2": (12, Align.LEFT, 12, 6),
    "Caption": (10, Align.JUSTIFY, 10, 4),
    "Table Text": (9, Align.LEFT, 1, 1),
    "Table Note": (9, Align.JUSTIFY, 3, 10),
    "Bibliography": (11, Align.LEFT, 0, 8),
    "Header": (10, Align.CENTER, 0, 0),
    "Footer": (10, Align.CENTER, 0, 0),
}


class _OfficeMath(Notation):
    def letters(self, text: str, is_italic: bool = False) -> str:
        return self._run(text, "" if is_italic else '<m:rPr><m:sty m:val="p"/></m:rPr>')

    def sign(self, text: str) -> str:
        return self._run({" ": "\N{THIN SPACE}", ";": "; ", ",": ", "}.get(text, text), "")

    def piece(self, name: str, *parts: str) -> str:
        return _PIECES[name].format(*parts)

    def cases(self, rows: Sequence[tuple[str, str]]) -> str:
        lines = "".join(f"<m:mr><m:e>{value}</m:e><m:e>{test}</m:e></m:mr>" for value, test in rows)
        left = '<m:mcs><m:mc><m:mcPr><m:count m:val="2"/><m:mcJc m:val="left"/></m:mcPr></m:mc></m:mcs>'
        brace = '<m:dPr><m:begChr m:val="{"/><m:endChr m:val=""/></m:dPr>'
        return f"<m:d>{brace}<m:e><m:m><m:mPr>{left}</m:mPr>{lines}</m:m></m:e></m:d>"

    def _run(self, text: str, style: str) -> str:
        if re.search(r"\d,\d|[^\W\d]{2}", text) and style:
            # As text, so that a decimal comma gets no space after it, and LibreOffice sets a word upright.
            style = "<m:rPr><m:nor/></m:rPr>"
        font = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
        return f'<m:r>{style}{font}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'


def as_docx(document: Document, t: Words) -> bytes:
    return _Writer(document, t).write()


def _xml(text: str) -> Any:
    return parse_xml(re.sub(r"^<([\w:]+)", rf"<\1 {nsdecls('w', 'm')}", text))


def _run(text: str, style: str = "") -> str:
    return f'<w:r><w:rPr>{style}</w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def _field(code: str, shown: str) -> str:
    return f'<w:fldSimple w:instr=" {code} ">{_run(shown)}</w:fldSimple>'


class _Writer:
    def __init__(self, document: Document, t: Words) -> None:
        self.document, self.t, self.file = document, t, docx.Document()
        self.places = {label: place for place, label in enumerate(document.numbers, 1)}

    def write(self) -> bytes:
        self._set_up()
        self.file.add_paragraph(one_line(self.document.title), "Title")
        for block in self.document.body:
            match block:
                case Heading(text, level):
                    self.file.add_heading(one_line(text), level)
                case Paragraph(text, is_warning):
                    lead = _run(self.t("paper.warning") + " ", "<w:b/>") if is_warning else ""
                    self._add("Body Text", lead + self._runs(text))
                case Equation():
                    self._equation(block)
                case Table():
                    self._table(block)
                case Figure():
                    self._figure(block)
        if self.document.cited:
            self.file.add_heading(self.t("heading.references"), 1)
        for work in bibliography.in_order(self.document.cited):
            before, bold, after = work.abnt()
            self._add("Bibliography", _run(before) + _run(bold, "<w:b/>") + _run(after))
        written = io.BytesIO()
        self.file.save(written)
        return written.getvalue()

    def _set_up(self) -> None:
        page, styles, about = self.file.sections[0], self.file.styles, self.file.core_properties
        page.page_width, page.page_height = Cm(21), Cm(29.7)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2.5)
        about.title, about.author, about.comments = one_line(self.document.title)[:255], "", ""
        for language in styles.element.iter(qn("w:lang")):
            language.set(qn("w:val"), {"pt": "pt-BR", "en": "en-GB"}[self.t.lang])
        # Else Word opens it as a file of Word 2007, in compatibility mode.
        for setting in self.file.settings.element.iter(qn("w:compatSetting")):
            if setting.get(qn("w:name")) == "compatibilityMode":
                setting.set(qn("w:val"), "15")
        for name, (size, alignment, before, after) in _STYLES.items():
            style = styles[name] if name in styles else styles.add_style(name, styles["Normal"].type)
            for themed in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
                themed.getparent().remove(themed)
            style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size), RGBColor(0, 0, 0)
            style.font.bold = name.startswith(("Title", "Head"))
            shape = style.paragraph_format
            shape.alignment, shape.space_before, shape.space_after = alignment, Pt(before), Pt(after)
            shape.line_spacing = 1.15 if name == "Body Text" else 1
        page.header.paragraphs[0].text = self.document.banner
        page.footer.paragraphs[0]._p.append(_xml(_field("PAGE", "1")))

    def _add(self, style: str, runs: str) -> Any:
        paragraph = self.file.add_paragraph(style=style)
        paragraph._p.extend(_xml(f"<w:p>{runs}</w:p>"))
        return paragraph

    def _runs(self, text: Text, size: str = "") -> str:
        runs = []
        for span in text:
            if isinstance(span, Symbol):
                base, _, below = span.name.partition("_")
                runs += [_run(base, f"<w:i/>{size}"), _run(below, f'{size}<w:vertAlign w:val="subscript"/>')]
            elif isinstance(span, Link):
                number = self.document.numbers[span.label]
                runs.append(_field(f"REF _Ref{self.places[span.label]} \\h", number))
            else:
                parts = superscripts(one_line(self.t.plain((span,))))
                raised = f'{size}<w:vertAlign w:val="superscript"/>'
                runs += [_run(part, raised if is_raised else size) for part, is_raised in parts]
        return "".join(runs)

    def _number(self, kind: str, label: str) -> str:
        """Word counts these anew when the author moves one."""
        place, field = self.places[label], _field(f"SEQ {kind} \\* ARABIC", self.document.numbers[label])
        return f'<w:bookmarkStart w:id="{place}" w:name="_Ref{place}"/>{field}<w:bookmarkEnd w:id="{place}"/>'

    def _caption(self, block: Table | Figure, kind: str) -> Any:
        name = self.t(f"paper.{kind}")
        lead = _run(f"{name} ") + self._number(name, block.label) + _run(". ")
        return self._add("Caption", lead + self._runs(block.caption))

    def _grid(self, shares: Sequence[float], rows: Sequence[str], borders: str = "") -> None:
        sides = "".join(f'<w:{side} w:w="{20 * PADDING_PT}" w:type="dxa"/>' for side in ("left", "right"))
        style = f'<w:tblW w:w="{_TWIPS}" w:type="dxa"/><w:jc w:val="center"/>{borders}'
        style += '<w:tblLayout w:type="fixed"/>'
        grid = "".join(f'<w:gridCol w:w="{round(share * _TWIPS)}"/>' for share in shares)
        head = f"<w:tblPr>{style}<w:tblCellMar>{sides}</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>"
        self.file.element.body.sectPr.addprevious(_xml(f"<w:tbl>{head}{''.join(rows)}</w:tbl>"))

    def _equation(self, equation: Equation) -> None:
        """In a row with its number, which leaves it a display equation."""
        math = f"<m:oMathPara><m:oMath>{_OfficeMath(self.t).equation(equation)}</m:oMath></m:oMathPara>"
        number = _run("(") + self._number("Eq", equation.label) + _run(")")
        space, middle = '<w:spacing w:before="40" w:after="120"/>', '<w:vAlign w:val="center"/>'
        cells = _cell(0.93, f'{space}<w:jc w:val="center"/>', math, middle)
        cells += _cell(0.07, f'{space}<w:jc w:val="right"/>', number, middle)
        self._grid((0.93, 0.07), [f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>"])

    def _table(self, table: Table) -> None:
        """With a journal's three rules: above, under the headings, and below."""
        layout = lay_out(table, self.t)
        size = f'<w:sz w:val="{2 * layout.font_pt}"/>'
        sides = ["right" if table.is_numeric(at) else "left" for at in range(len(table.headings))]

        def row(texts: Sequence[Text], place: int) -> str:
            is_head, left = place == 0, len(layout.rows) - place
            # A short table stays on one page, and a long one leaves no row alone.
            keep = "<w:keepNext/>" if layout.fits_a_page or place < 3 or left < 2 else ""
            rule = '<w:tcBorders><w:bottom w:val="single" w:sz="4"/></w:tcBorders><w:vAlign w:val="bottom"/>'
            cells = "".join(
                _cell(
                    share,
                    f'<w:pStyle w:val="TableText"/>{keep}<w:jc w:val="{side}"/>',
                    self._runs(text, size),
                    rule if is_head else "",
                )
                for share, side, text in zip(layout.shares, sides, texts, strict=True)
            )
            return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' if is_head else ''}</w:trPr>{cells}</w:tr>"

        self._caption(table, "table").paragraph_format.keep_with_next = True
        lines = [table.headings, *([(text,) for text in cells] for cells in layout.rows)]
        self._grid(layout.shares, [row(texts, place) for place, texts in enumerate(lines)], _RULES)
        self._add("Table Note", self._runs(table.note))

    def _figure(self, figure: Figure) -> None:
        holder = self.file.add_paragraph()
        holder.alignment, holder.paragraph_format.keep_with_next = Align.CENTER, True
        holder.paragraph_format.space_before = Pt(8)
        holder.add_run().add_picture(io.BytesIO(figure.files["png"]), Cm(figure.width_cm))
        shape = self._caption(figure, "figure").paragraph_format
        shape.space_before, shape.space_after, shape.keep_together = Pt(2), Pt(12), True


def _cell(share: float, shape: str, runs: str, style: str) -> str:
    width = f'<w:tcW w:w="{round(share * _TWIPS)}" w:type="dxa"/>'
    return f"<w:tc><w:tcPr>{width}{style}</w:tcPr><w:p><w:pPr>{shape}</w:pPr>{runs}</w:p></w:tc>"
