"""Composes a study's paper, and makes each of its files."""

from pathlib import Path, PurePosixPath

from pipelines.outputs.paper import bibliography, findings, methods, names, study_file, warnings
from pipelines.outputs.paper.document import Block, Citation, Document, Figure, Paragraph
from pipelines.outputs.paper.excel import as_xlsx
from pipelines.outputs.paper.figures import Figures, journal_style
from pipelines.outputs.paper.latex import as_bibtex, as_latex
from pipelines.outputs.paper.results import Results
from pipelines.outputs.paper.word import as_docx
from pipelines.outputs.paper.words import Words


def compose(results: Results, t: Words) -> Document:
    blocks: list[Block] = [Paragraph(text, True) for text in warnings.of_study(results, t)]
    blocks += [Paragraph((line,)) for line in names.notes(results.study, t).split("\n\n") if line]
    blocks += methods.section(results, t, t("file.study"))
    with journal_style():
        blocks += findings.section(results, t, Figures)
    title, banner = names.title(results.study, t), t("figure.simulated") if results.simulated else ""
    cited = bibliography.in_order(Document(title, blocks).cited)
    if untitled := tuple(work.key for work in cited if not work.title):
        blocks.append(Paragraph(t.text("warning.references", works=Citation(untitled, True)), True))
    return Document(title, blocks, banner)


def files(document: Document, results: Results, t: Words) -> dict[str, bytes]:
    """By their paths, which hold no user's text."""
    figures = [block for block in document.blocks if isinstance(block, Figure)]
    stem = f"{t('file.figures')}/{t('file.figure')}"
    pictures = {figure.label: f"{stem}-{document.numbers[figure.label]}" for figure in figures}
    return {
        t("file.docx"): as_docx(document, t),
        t("file.xlsx"): as_xlsx(document, t),
        t("file.tex"): as_latex(document, t, PurePosixPath(t("file.bib")).stem, pictures).encode(),
        t("file.bib"): as_bibtex(document).encode(),
        "abnt.bst": Path(__file__).with_name("abnt.bst").read_bytes(),
        t("file.study"): study_file.as_toml(results, t, t("file.study")).encode(),
        **{f"{pictures[f.label]}.{kind}": content for f in figures for kind, content in f.files.items()},
    }
