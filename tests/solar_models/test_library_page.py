import doctest
import re
from pathlib import Path

from solar_models import MODELS

DOCS = Path(__file__).parents[2] / "docs"


def test_the_librarys_examples_print_what_the_page_says():
    failed, tried = doctest.testfile(str(DOCS / "library.md"), module_relative=False, encoding="utf-8")
    assert (failed, tried > 10) == (0, True)


def test_the_page_of_models_has_each_with_its_limits():
    page = (DOCS / "models.md").read_text(encoding="utf-8")
    for name, model in MODELS.items():
        assert re.search(rf"^\| `{name}` \|.*\| {re.escape(model.limits)} ?\|$", page, re.MULTILINE), name
