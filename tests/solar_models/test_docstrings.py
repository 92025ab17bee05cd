"""Every public function and class is documented in numpydoc's sections."""

import dataclasses
import inspect
import re

import pytest

import solar_models
from pipelines.outputs.paper.bibliography import works
from solar_models import MODELS, models, splits, sun, trends
from solar_models.definition import Model
from solar_models.significance import Comparison


def public():
    found = {name: getattr(solar_models, name) for name in solar_models.__all__}
    found |= {"Model": Model, "Comparison": Comparison}
    for module in (sun, models, splits, trends):
        own = {k: x for k, x in vars(module).items() if getattr(x, "__module__", "") == module.__name__}
        found |= {f"{module.__name__}.{name}": value for name, value in own.items() if name[0] != "_"}
    for owner, value in list(found.items()):
        if inspect.isclass(value):
            methods = {k: x for k, x in vars(value).items() if inspect.isfunction(x) and x.__name__ == k}
            found |= {f"{owner}.{name}": method for name, method in methods.items() if name[0] != "_"}
    return {name: value for name, value in found.items() if callable(value)}


PUBLIC = public()
CLASSES = [name for name, value in PUBLIC.items() if inspect.isclass(value)]
FUNCTIONS = [name for name in PUBLIC if name not in CLASSES]


def sections(documented):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(documented) or "", flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(section):
    """The names that have both a type and a description."""
    entries = re.findall(r"^(\S.*?) : \S.*\n    \S", section, re.M)
    return [name.lstrip("*") for entry in entries for name in entry.split(", ")]


def test_each_kind_of_public_name_is_found():
    assert {"fit", "regional_coefficients", "Fit.estimate", "solar_models.models.hunt"} <= set(FUNCTIONS)
    assert {"Fit", "solar_models.trends.Trend"} <= set(CLASSES)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_each_parameter_and_its_result(name):
    found = sections(PUBLIC[name])
    parameters = [each for each in inspect.signature(PUBLIC[name]).parameters if each != "self"]
    assert described(found.get("Parameters", "")) == parameters
    assert re.match(r"\S.*\n    \S", found.get("Returns", ""))
    cited = set(re.findall(r"\[(\d+)\]_", inspect.getdoc(PUBLIC[name])))
    assert cited <= set(re.findall(r"^\.\. \[(\d+)\]", found.get("References", ""), re.M))


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_each_attribute(name):
    attributes = described(sections(PUBLIC[name]).get("Attributes", ""))
    assert attributes == [field.name for field in dataclasses.fields(PUBLIC[name])]


@pytest.mark.parametrize("name", MODELS)
def test_a_model_shows_its_equation_and_the_sources_that_a_paper_cites(name):
    function = getattr(models, name)
    assert MODELS[name].equation.text in function.__doc__
    shown = sections(function)["References"]
    for work in (works()[key] for key in MODELS[name].references):
        details = (*work.authors, str(work.year), work.title, work.journal, work.volume, work.pages, work.doi)
        assert [detail for detail in details if detail not in shown] == []
    assert ("No original source" in shown) == (not MODELS[name].references)
