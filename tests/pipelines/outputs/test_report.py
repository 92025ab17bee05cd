import base64
import re
import shutil
from datetime import date
from string import Formatter
from xml.etree import ElementTree

import pytest
from PIL import Image

from pipelines.outputs.labels import file_stem
from pipelines.outputs.report import write_report
from pipelines.outputs.report.words import _phrases
from tests.support.outputs import HOSTILE, add_station, publish

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
#: Sunshine and no pyranometer; a suspect sensor; measured diffuse; no valid radiation at all.
REAL = ("83377", "A701", "CPA", "A203")


def figures(page):
    """The text of each figure of a page, by name. Parsing it shows that the SVG is well formed."""
    found = re.findall(r'data-name="([^"]+)".*?base64,([^"]+)"', page.read_text(encoding="utf-8"), re.DOTALL)
    svgs = {name: ElementTree.fromstring(base64.b64decode(data)) for name, data in found}
    return {
        name: "\n".join(text.text or "" for text in svg.findall(".//{*}text")) for name, svg in svgs.items()
    }


@pytest.fixture(scope="module")
def real_report(real_home, tmp_path_factory):
    return write_report(real_home, REAL, folder=tmp_path_factory.mktemp("real")).parent


@pytest.fixture(scope="module")
def hostile_report(hostile_home, tmp_path_factory):
    return write_report(hostile_home, lang="pt", folder=tmp_path_factory.mktemp("hostile")).parent


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture
def phone(browser):
    """A phone's screen. Any console message, dialog or request beyond the disk fails the test."""
    page, trouble = browser.new_page(viewport={"width": 360, "height": 740}), []
    for event in ("console", "pageerror", "requestfailed"):
        page.on(event, lambda detail: trouble.append(str(detail)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url)
    )
    yield page
    page.close()
    assert trouble == []


def assert_readable(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0 && image.width >= 330)")
    sizes = "[...document.querySelectorAll('main *')].map(e => parseFloat(getComputedStyle(e).fontSize))"
    assert min(page.evaluate(sizes)) >= 12


def test_the_real_report_works_offline_on_a_phone(real_report, phone):
    for path in [*real_report.glob("stations/*.html"), real_report / "index.html"]:
        phone.goto(path.as_uri())
        assert_readable(phone)
    rows = phone.locator("#stations tbody tr:visible")
    assert rows.count() == 21
    phone.get_by_role("searchbox").fill("são paulo")
    assert rows.count() == 2
    phone.get_by_role("button", name="MJ/m² a day").dblclick()
    means = [float(text) for text in rows.locator("td:nth-child(3)").all_inner_texts()]
    assert means == sorted(means, reverse=True)
    rows.get_by_role("link").click()
    assert phone.locator("h1").inner_text() == "SAO PAULO - MIRANTE (SP)"

    saved = {}
    for kind in ("PNG", "SVG"):
        with phone.expect_download() as download:
            phone.locator("[data-name=A701-clearness]").get_by_role("button", name=kind).click()
        saved[download.value.suggested_filename] = download.value.path()
    with Image.open(saved["A701-clearness.png"]) as image:
        assert image.width == 1260 and len(image.getcolors(10**6)) > 100
    assert "Suspect sensor" in saved["A701-clearness.svg"].read_text(encoding="utf-8")


def test_hostile_names_stay_text_in_the_browser(hostile_report, phone):
    phone.goto((hostile_report / "index.html").as_uri())
    assert_readable(phone)
    assert sorted(phone.locator("td.name a").all_inner_texts()) == sorted(HOSTILE)
    for name in HOSTILE:
        phone.goto((hostile_report / "index.html").as_uri())
        phone.locator("td.name").get_by_role("link", name=name, exact=True).click()
        assert phone.locator("h1").inner_text() == name and phone.locator("script").count() == 1
        assert_readable(phone)


def test_each_station_gets_the_figures_that_its_data_allows(real_report):
    drawn = {code: figures(real_report / "stations" / f"{code}.html") for code in REAL}
    names = {code: {name.removeprefix(f"{code}-") for name in drawn[code]} for code in REAL}
    assert names["83377"] >= {
        "availability",
        "sunshine-daily",
        "estimated-daily",
        "coefficients-daily",
        "components",
    }
    assert "mann-kendall-angstrom_prescott-global" in names["83377"] and "clearness" not in names["83377"]
    assert "diffuse-daily" in names["CPA"] and "sunshine-daily" not in names["A701"]
    assert names["A203"] == {"availability", "normals", "components"}
    assert all("INPE/SONDA" in text for text in drawn["CPA"].values())
    assert all("Data: INMET" in text for text in drawn["83377"].values())


@pytest.mark.parametrize("code", ["83377", "A701", "CPA"])
def test_the_scatter_shows_the_winners_held_out_score(real_report, real_db, code):
    ((count, rmse),) = real_db.rows(
        "select metrics.n, rmse from metrics "
        "semi join (from model_ranking where is_winner and component = 'global') "
        "using (study, station_id, model, source, scale, grouping) "
        "where study = 'default' and station_id = ? and scale = 'daily' "
        "and period = 'all' and sample = 'validation'",
        [code],
    )
    text = figures(real_report / "stations" / f"{code}.html")[f"{code}-estimated-daily"]
    assert f"Held-out data\nn = {count:,}\nRMSE = {rmse:.2f} MJ/m²" in text


def test_portuguese_pages_say_what_a_station_lacks(hostile_report):
    pages = [hostile_report / "stations" / f"{file_stem(name)}.html" for name in HOSTILE]
    whole, no_radiation, no_sunshine, _, two_days = (page.read_text(encoding="utf-8") for page in pages)
    assert re.search(r"seu erro típico \(RMSE\) é de \d,\d\d MJ/m²", whole) and 'lang="pt-BR"' in whole
    assert (
        "não tem medição válida de radiação" in no_radiation and "Não foi possível calibrar" in no_radiation
    )
    assert "não há gráfico de Kt em função de n/N" in no_sunshine
    assert "não cobre os doze meses" in two_days
    for name, page in zip(HOSTILE, pages, strict=True):
        assert all(name[:20] in text for text in figures(page).values())
    assert "\n0,4\n" in figures(pages[0])[f"{file_stem(HOSTILE[0])}-sunshine-daily"]


def test_a_simulated_station_is_labelled_everywhere_and_a_forgotten_page_goes(home, cli):
    publish(home, lambda db: add_station(db, "Z1", date(2020, 1, 1), date(2020, 3, 31), is_simulated=True))
    forgotten = home.reports / "en" / "stations" / "A999.html"
    forgotten.parent.mkdir(parents=True)
    forgotten.touch()
    page = forgotten.with_name("Z1.html")
    assert cli("report", "z1", "--figures", "svg", "--home", home.root).output == f"Report: {page}\n"
    for path in (page, home.reports / "en" / "index.html"):
        assert "SIMULATED station" in path.read_text(encoding="utf-8")
        for name, text in figures(path).items():
            assert "SIMULATED DATA" in text and "INMET" not in text
            assert (home.reports / "en" / "figures" / f"{name}.svg").exists()
    assert not forgotten.exists()


def test_an_empty_warehouse_and_wrong_names_are_explained(home, cli):
    assert "Nothing is published" in cli("report", "--home", home.root).output
    assert "No station has data yet" in write_report(publish(home, lambda _: None)).read_text(
        encoding="utf-8"
    )
    for args, message in ((["A001"], "no data of a station"), (["--study", "avare"], "'irradia study' runs")):
        result = cli("report", *args, "--home", home.root)
        assert result.exit_code == 2 and message in result.output


def test_both_languages_take_the_same_values():
    for key, pair in _phrases().items():
        english, portuguese = ({name for _, name, *_ in Formatter().parse(text)} - {None} for text in pair)
        assert english == portuguese and pair[1], key
