"""The manual's links lead somewhere, and its queries run, and its commands have the options shown."""

import re
import shlex

import pytest
from typer.main import get_command

from pipelines.cli import app
from tests.support.manual import DOCS, blocks

ROOT = DOCS.parent
PAGES = sorted([*ROOT.glob("README*.md"), *DOCS.rglob("*.md")])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_commands(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"
    commands = get_command(app).commands
    for line in re.findall(r"^(?:\$ )?irradia (\w.*[^\\\n])$", text, re.MULTILINE):
        name, *words = shlex.split(line, comments=True)
        options = {option for parameter in commands[name].params for option in parameter.opts}
        assert {word for word in words if word.startswith("--")} <= options, line


def test_the_readme_links_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES if f"({page.relative_to(ROOT).as_posix()})" not in readme] == [
        "README.md"
    ]


def test_every_query_in_the_manual_runs(demo_db):
    queries = blocks("sql", PAGES)
    assert len(queries) > 20
    for query in queries:
        assert demo_db.connection.sql(query).limit(1).df().columns.size, query
