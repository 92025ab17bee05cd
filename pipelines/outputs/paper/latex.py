"""The document as LaTeX, and its references as BibTeX. Both are ASCII but for the letters of Latin-1."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

from pipelines.outputs.labels import one_line
from pipelines.outputs.paper import bibliography
from pipelines.outputs.paper.document import (
    Citation,
    Document,
    Equation,
    Figure,
    Heading,
    Link,
    Paragraph,
    Span,
    Symbol,
    Table,
    Text,
)
from pipelines.outputs.paper.equations import Notation
from pipelines.outputs.paper.layout import PADDING_PT, lay_out, superscripts
from pipelines.outputs.paper.words import Words

_GREEK = {
    **{c: "\\" + unicodedata.name(c).split()[-1].lower() for c in "αβγδεηθκμνπρστφχψω"},
    **{c: "\\" + unicodedata.name(c).split()[-1].title() for c in "ΓΔΘΠΣΦΨΩ"},
    "φ": r"\varphi",
    "λ": r"\lambda",
}
_SIGNS = {"−": "-", "≤": r"\le", "≥": r"\ge", "×": r"\times", "·": r"\cdot", "±": r"\pm", "√": r"\surd"}
_TEXT = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    **{c: f"${command}$" for c, command in (_GREEK | _SIGNS).items()},
    # In braces, a bracket or a star is never taken for an argument of the command before it.
    **{c: f"{{{c}}}" for c in "[]*`"},
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    '"': r"\textquotedbl{}", "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}",
    "\N{NO-BREAK SPACE}": "~", "–": r"\textendash{}", "—": r"\textemdash{}", "…": r"\dots{}",
    "“": "``", "”": "''", "‘": "`", "’": "'", "†": r"\dag{}", "‡": r"\ddag{}",
}  # fmt: skip
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c\u0327", "`'^~=u.\"rvc", strict=True)
)
_PIECES = {
    "fraction": r"\frac{%s}{%s}",
    "power": "{%s}^{%s}",
    "subscript": "%s_{%s}",
    "root": r"\sqrt{%s}",
    "brackets": r"\left(%s\right)",
    "abs": r"\left|%s\right|",
    "mean": r"\overline{%s}",
    "sum": r"\sum %s",
    "function": r"\mathop{{}%s}\nolimits\!%s",
}
_PREAMBLE = r"""%% pdflatex, bibtex, and pdflatex twice more.
\documentclass[11pt,a4paper]{article}
\usepackage[utf8]{inputenc}
\usepackage[T1]{fontenc}
\usepackage{lmodern,textcomp,amsmath,array,booktabs,longtable,graphicx,float,url}
\usepackage[%(babel)s]{babel}
\usepackage[margin=2.5cm]{geometry}
\usepackage[font=small,labelsep=period,singlelinecheck=false]{caption}
\usepackage[round,semicolon]{natbib}
\makeatletter
\DeclareRobustCommand{\bibAnd}{%(between)s}
\makeatother
\urlstyle{same}
\newcolumntype{L}[1]{>{\raggedright\arraybackslash\hspace{0pt}}p{\dimexpr#1\linewidth-2\tabcolsep}}
\newcolumntype{R}[1]{>{\raggedleft\arraybackslash}p{\dimexpr#1\linewidth-2\tabcolsep}}
\setlength{\tabcolsep}{%(padding)spt}
\setlength{\LTcapwidth}{\textwidth}
\setlength{\LTpost}{3pt}
\setlength{\emergencystretch}{3em}
\raggedbottom"""
_LANGUAGES = {
    "en": {"babel": "english", "between": " and "},
    "pt": {"babel": "brazilian", "between": r"\ifNAT@swa; \else{} e \fi"},
}
#: An equation with more nodes than this may need more than a line.
_LONG_EQUATION = 40


def escaped(text: str, accents_as_commands: bool = False) -> str:
    """A character that pdflatex has no glyph for is shown by its code."""

    def letter(c: str) -> str:
        if c in _TEXT or c.isascii() or (ord(c) < 256 and not accents_as_commands):
            return _TEXT.get(c, c)
        base, *marks = list(unicodedata.normalize("NFD", c))
        if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"{{\\{_ACCENTS[marks[0]]}{{{base}}}}}"
        return f"{{[}}U+{ord(c):04X}{{]}}"

    clean = "\N{NO-BREAK SPACE}".join(map(one_line, text.split("\N{NO-BREAK SPACE}")))
    whole = ""
    for part, is_raised in superscripts(unicodedata.normalize("NFC", clean)):
        letters = "".join(map(letter, part))
        whole += rf"\textsuperscript{{{letters}}}" if is_raised else letters
    return re.sub("-(?=-)", "-{}", whole)


class _Math(Notation):
    def letters(self, text: str, is_italic: bool = False) -> str:
        if re.fullmatch(r"[−\d.,]+", text):
            return text.replace(",", "{,}").replace("−", "-")

        def word(part: str) -> str:
            if part in _GREEK:
                return _GREEK[part] + " "
            if is_italic and part.isascii():
                return part if len(part) == 1 else rf"\mathit{{{part}}}"
            return rf"\textrm{{{escaped(part)}}}"

        return "".join(word(part) for part in re.split(f"([{''.join(_GREEK)}])", text) if part)

    def sign(self, text: str) -> str:
        return {" ": r"\,", ";": r";\ "}.get(text, f" {_SIGNS.get(text, text)} ")

    def piece(self, name: str, *parts: str) -> str:
        return _PIECES[name] % parts

    def cases(self, rows: Sequence[tuple[str, str]]) -> str:
        return r"\begin{cases}" + r" \\ ".join(" & ".join(row) for row in rows) + r"\end{cases}"


def as_latex(document: Document, t: Words, references: str, pictures: Mapping[str, str]) -> str:
    """`references` is the BibTeX file and `pictures` each figure's, by label; both without an extension."""
    return "\n".join(_Writer(document, t, pictures).lines(references)) + "\n"


def as_bibtex(document: Document) -> str:
    entries = []
    for work in bibliography.in_order(document.cited):
        given = asdict(work) | {"authors": " and ".join(work.authors)}
        fields = {name: escaped(str(value), True) for name, value in given.items() if value and name != "key"}
        if work.title:
            # The second pair of braces keeps its capitals in any style.
            fields["title"] = f"{{{fields['title']}}}"
        lines = "".join(f"  {name.replace('authors', 'author')} = {{{x}}},\n" for name, x in fields.items())
        entries.append(f"@{work.bibtex_type}{{{work.key},\n{lines}}}\n")
    return "\n".join(entries)


class _Writer:
    def __init__(self, document: Document, t: Words, pictures: Mapping[str, str]) -> None:
        self.document, self.t, self.pictures, self.math = document, t, pictures, _Math(t)
        # The document's own labels may hold a station's code.
        self.labels = {
            block.label: f"{type(block).__name__.lower()}:{document.numbers[block.label]}"
            for block in document.body
            if isinstance(block, Equation | Table | Figure)
        }

    def lines(self, references: str) -> Iterator[str]:
        banner = escaped(self.document.banner)
        yield _PREAMBLE % (_LANGUAGES[self.t.lang] | {"padding": PADDING_PT})
        if banner:
            yield rf"\pagestyle{{myheadings}}\markright{{{banner}}}"
        yield rf"\title{{{escaped(self.document.title)}}}\author{{}}\date{{{banner}}}"
        yield "\\begin{document}\n\\maketitle"
        for block in self.document.body:
            match block:
                case Heading(text, level):
                    yield f"\n\\{'sub' * (level - 1)}section{{{escaped(text)}}}"
                case Paragraph(text, is_warning):
                    lead = rf"\noindent\textbf{{{self.t('paper.warning')}}} " if is_warning else ""
                    yield f"\n{lead}{self._text(text)}"
                case Equation():
                    yield self._equation(block)
                case Table():
                    yield from self._table(block)
                case Figure():
                    yield "\n\\begin{figure}[H]\n\\centering"
                    yield rf"\includegraphics[width={block.width_cm:g}cm]{{{self.pictures[block.label]}}}"
                    yield f"{self._caption(block)}\n\\end{{figure}}"
        if self.document.cited:
            yield f"\n\\bibliographystyle{{abnt}}\n\\bibliography{{{references}}}"
        yield r"\end{document}"

    def _text(self, text: Text) -> str:
        def of(span: Span) -> str:
            match span:
                case Symbol(name):
                    return "$" + "/".join(map(self.math.symbol, name.split("/"))) + "$"
                case Citation(keys, is_in_sentence):
                    return rf"\cite{'t' if is_in_sentence else 'p'}{{{','.join(keys)}}}"
                case Link(label):
                    return rf"\ref{{{self.labels[label]}}}"
            return escaped(span)

        return "".join(map(of, text))

    def _caption(self, block: Table | Figure) -> str:
        return rf"\caption{{{self._text(block.caption)}}}\label{{{self.labels[block.label]}}}"

    def _equation(self, equation: Equation) -> str:
        math = self.math.equation(equation)
        if r"\begin{cases}" in math and len(math) > 300:
            math = rf"\resizebox{{0.92\linewidth}}{{!}}{{$\displaystyle {math}$}}"
        elif len([*equation.right.walk()]) > _LONG_EQUATION:
            math = rf"\parbox{{0.9\linewidth}}{{\centering$\displaystyle {math}$}}"
        return f"\\begin{{equation}}\\label{{{self.labels[equation.label]}}}\n{math}\n\\end{{equation}}"

    def _table(self, table: Table) -> Iterator[str]:
        layout = lay_out(table, self.t)
        sides = ["R" if table.is_numeric(at) else "L" for at in range(len(layout.shares))]
        # Rounding must not take the sum past the text's width.
        columns = "".join(f"{side}{{{x - 1e-4:.4f}}}" for side, x in zip(sides, layout.shares, strict=True))
        head = "\\toprule\n" + " & ".join(map(self._text, table.headings)) + " \\\\\n\\midrule"
        rows = "".join(" & ".join(map(escaped, row)) + " \\\\\n" for row in layout.rows)
        size = rf"\fontsize{{{layout.font_pt}}}{{{layout.font_pt + 2}}}\selectfont"
        note = rf"{{\footnotesize\noindent {self._text(table.note)}\par}}" if table.note else ""
        if layout.fits_a_page:
            yield f"\n\\begin{{table}}[H]\n{self._caption(table)}\n{{{size}\n\\begin{{tabular}}{{{columns}}}"
            yield f"{head}\n{rows}\\bottomrule\n\\end{{tabular}}\\par}}\\smallskip\n{note}\n\\end{{table}}"
        else:
            yield f"\n{{{size}\n\\begin{{longtable}}{{{columns}}}\n{self._caption(table)} \\\\"
            yield f"{head}\n\\endfirsthead\n{head}\n\\endhead\n\\bottomrule\n\\endfoot"
            yield f"{rows}\\end{{longtable}}}}\n{note}\\bigskip"
