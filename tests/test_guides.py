"""Each reader's guide, followed from its files to its result."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from pipelines.settings import Settings
from pipelines.settings.loading import parse_toml
from tests.support.manual import DOCS, blocks

GUIDES = sorted((DOCS / "guides").glob("*.md"))


def code(page, language):
    return "".join(blocks(language, [page]))


def translation(page):
    return page.parent / re.search(r"\[Em português\]\((.*?)\)", page.read_text("utf-8"))[1]


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.stem)
def test_both_languages_give_the_same_steps(page):
    for language in ("sh", "toml", "sql"):
        portuguese = code(translation(page), language)
        for theirs, ours in ((" --lang pt", ""), ("arquivos", "files"), ("csv-br", "csv")):
            portuguese = portuguese.replace(theirs, ours)
        assert portuguese == code(page, language)


def test_the_guides_lead_to_their_results(cli, real_home, real_db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("IRRADIA_HOME")
    # The files are already loaded, which saves reading them again.
    shutil.copytree(real_home.root, "data")
    Path("arquivos").mkdir()
    pages = {page.stem: translation(page) for page in GUIDES}
    Path("brasilia.toml").write_text(code(pages["researcher"], "toml"), "utf-8")
    for line in dict.fromkeys(line for page in pages.values() for line in code(page, "sh").splitlines()):
        result = cli(*shlex.split(line)[1:])
        assert result.exit_code == 0 and not re.search(r"\b0 rows|No station", result.output), line
    for made in (
        "brasilia/artigo.docx",
        "A001.xlsx",
        "dssat/A0012302.WTH",
        "luziania.epw",
        "sam/A001_2023.csv",
    ):
        assert Path(made).stat().st_size > 10_000
    assert real_db.rows(code(pages["analyst"], "sql"))
    assert parse_toml(code(pages["operator"], "toml").encode(), Settings, "the guide").download.asks_for_data
