import base64
import html
import re
from datetime import date
from string import Formatter
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from pipelines.outputs.labels import file_stem
from pipelines.outputs.report import borders, map_layers, write_report
from pipelines.outputs.words import Words, _phrases
from tests.support.browser import chromium, offline_page
from tests.support.measurements import BRASILIA, hours, portal, put
from tests.support.outputs import HOSTILE, add_station, publish
from tests.support.warehouse import run_stages

#: Sunshine and no pyranometer; a suspect sensor; measured diffuse; no valid radiation; 83377's pair.
REAL = ("83377", "A701", "CPA", "A203", "A001")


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
    with chromium() as browser:
        yield browser


@pytest.fixture
def phone(browser):
    with offline_page(browser, 360) as page:
        yield page


@pytest.fixture
def laptop(browser):
    with offline_page(browser, 1280) as page:
        yield page


def assert_readable(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0 && image.width >= 330)")
    sizes = "[...document.querySelectorAll('main *')].map(e => parseFloat(getComputedStyle(e).fontSize))"
    assert min(page.evaluate(sizes)) >= 12


def test_the_real_report_works_offline_on_a_phone(real_report, phone):
    for path in [*real_report.glob("stations/*.html"), real_report / "index.html"]:
        phone.goto(path.as_uri())
        assert_readable(phone)
    rows = phone.locator("#stations tbody tr:visible")
    assert rows.count() == 21
    assert "10%" in rows.filter(has_text="A001").inner_text()
    phone.get_by_role("searchbox").fill("são paulo mir")
    assert rows.count() == 2
    phone.get_by_role("button", name="MJ/m² a day").dblclick()
    means = [float(text.split()[0]) for text in rows.locator("td:nth-child(3)").all_inner_texts()]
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


def test_every_mark_opens_its_own_page_or_a_list_that_has_it(real_report, laptop):
    for code in REAL:
        laptop.goto((real_report / "index.html").as_uri())
        mark = laptop.locator(f'.mark[href$="{code}.html"] use')
        mark.scroll_into_view_if_needed()
        box = mark.bounding_box()
        laptop.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        if code in ("83377", "A001", "A701"):
            laptop.locator(".choices").get_by_role("link", name=code).click()
        laptop.wait_for_url(f"**/{code}.html")


def test_the_map_zooms_moves_and_has_a_layer_of_irradiation(real_report, laptop):
    def view():
        return [float(x) for x in laptop.locator(".ground > svg").get_attribute("viewBox").split()]

    laptop.goto((real_report / "index.html").as_uri())
    whole, mark = view(), laptop.locator('.mark[href$="CPA.html"] use')
    size = mark.bounding_box()["width"]
    laptop.get_by_role("button", name="Zoom in").click()
    assert view()[2] == whole[2] / 2 and mark.bounding_box()["width"] == pytest.approx(size, abs=1)
    before, box = view(), laptop.locator(".ground > svg").bounding_box()
    laptop.mouse.move(box["x"] + 300, box["y"] + 300)
    laptop.mouse.down()
    laptop.mouse.move(box["x"] + 200, box["y"] + 300)
    laptop.mouse.up()
    assert view()[0] == pytest.approx(before[0] + 100 * before[2] / box["width"])
    laptop.get_by_role("button", name="Whole map").click()
    assert view() == whole and not laptop.locator("image.of-irradiation").is_visible()
    laptop.get_by_label("Mean global irradiation").check()
    assert laptop.locator("image.of-irradiation").is_visible()


def test_the_layer_lies_between_its_stations_and_on_brazil():
    field = map_layers.between(
        [{"latitude": -16, "longitude": x, "global_mj_m2": value} for x, value in ((-50, 16), (-47, 20))]
    )

    def at(grid, longitude, latitude):
        column, row = borders.in_cells(np.array([longitude, latitude])).astype(int)
        return grid[row, column]

    assert [at(field, x, -16) for x in (-50, -48.5, -47)] == pytest.approx([16, 18, 20], abs=0.2)
    assert np.isnan(at(field, -60, -3))
    manaus, chui, asuncion, ocean = (-60, -3.1), (-53.2, -33.3), (-57.6, -25.3), (-36, -20)
    assert [at(borders.land(), *x) for x in (manaus, chui, asuncion, ocean)] == [True, True, False, False]


def test_search_filter_and_order_are_there_after_back(real_report, laptop):
    laptop.goto((real_report / "index.html").as_uri())
    rows, box = laptop.locator("#stations tbody tr:visible"), laptop.get_by_role("searchbox")
    # "MA" is in MACAPA and SANTA MARIA too.
    for typed, count in (
        ("MA", 1),
        ("Maranhão", 1),
        ("distrito federal", 6),
        ("macapá", 1),
        ("RR", 0),
        ("701", 1),
    ):
        box.fill(typed)
        assert rows.count() == count, typed
    box.fill("sp")
    laptop.get_by_role("combobox").select_option("ended_suspect")
    laptop.get_by_role("button", name="Station", exact=False).first.click()
    shown = rows.all_inner_texts()
    assert ["A725" in shown[0], "A701" in shown[1], len(shown)] == [True, True, 2]
    rows.get_by_role("link").click()
    # Leaving a page that is still loading would abort its requests.
    laptop.wait_for_url("**/A701.html")
    laptop.go_back()
    assert rows.all_inner_texts() == shown and box.input_value() == "sp"


def test_paper_has_every_column_and_table(real_report, browser):
    # The width of A4 between its margins.
    with offline_page(browser, 718) as page:
        page.emulate_media(media="print")
        page.goto((real_report / "index.html").as_uri())
        assert page.locator("#stations th:visible").count() == 7
        assert page.evaluate("document.documentElement.scrollWidth") <= 718
        page.goto((real_report / "stations" / "A001.html").as_uri())
        assert page.evaluate("[...document.querySelectorAll('table')].every(each => each.checkVisibility())")


def text_of(report, code):
    page = (report / "stations" / f"{code}.html").read_text(encoding="utf-8")
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.partition("<header>")[2])).split())


def test_pages_have_the_views_intervals_and_what_p90_includes(real_report, real_db):
    [row] = real_db.records(
        "from normals_annual join variability using (station_id) where station_id = 'A001'"
    )
    text = text_of(real_report, "A001")
    assert f"90%: {row['total_low_kwh_m2']:,.0f} to {row['total_high_kwh_m2']:,.0f}" in text
    assert f"{row['p90_total_kwh_m2']:,.0f} kWh/m²" in text and "the pyranometer (2.0%)" in text
    drawn = figures(real_report / "stations" / "A001.html")
    assert all("90% interval" in drawn[f"A001-{name}"] for name in ("normals", "years", "components"))


def test_pages_say_what_is_so(real_report, real_db):
    assert "capped" in (text := text_of(real_report, "A701")) and "These days are still used." not in text
    assert re.search(r"on [\d,]+ days, is on the page of 83377", text_of(real_report, "A001"))
    assert "Measured beside it" in figures(real_report / "stations" / "83377.html")["83377-years"]
    for code in ("83377", "A701"):
        query = "select verdict, year(start_month) from trends where station_id = ? and component = 'global'"
        for verdict, year in real_db.rows(query, [code]):
            assert f"{verdict} ({year}–" in text_of(real_report, code)
    winners = real_db.rows(
        "select station_id, grouping, value from coefficients semi join (from model_ranking where is_winner) "
        "using (study, station_id, model, source, scale, grouping) "
        "where scale = 'daily' and list_contains(?, station_id) and model <> 'climatology'",
        [REAL],
    )
    assert any(grouping != "all" for _, grouping, _ in winners)
    for code, _, value in winners:
        assert f"= {Words('en').number(value, 4)}" in text_of(real_report, code)


def test_all_evidence_has_its_portuguese(real_db, demo_db):
    query = "select evidence from sensor_periods union select evidence from weather_periods"
    for (english,) in real_db.rows(query) + demo_db.rows(query):
        assert not re.search(r"\b(the|of|over|days|is|Reads)\b", Words("pt").stored(english)), english
    said = (
        "Reads about 16% high over 1,200 days: radiation is 1.18 of what POWER implies. Cleared by the user: "
    )
    assert Words("pt").stored(said + "Reads about 1.5 low") == (
        "Mede cerca de 16% a mais em 1.200 dias: a radiação é 1,18 da indicada por POWER. "
        "Descartado pelo usuário: Reads about 1.5 low"
    )


def test_a_place_has_a_page(cli, real_home, tmp_path, phone):
    result = cli("report", "--place", "luziania go", "--lang", "pt", "-o", tmp_path, "--home", real_home.root)
    phone.goto((page := tmp_path / "places" / "place_luziania_go.html").as_uri())
    assert result.output == f"Report: {page}\n" and phone.locator("h1").inner_text() == "Luziânia, GO"
    assert_readable(phone)
    text = phone.locator("body").inner_text()
    assert all(words in text for words in ("P90 total", "A001 · BRASILIA (com 83377)", "Longe de", "INMET"))
    assert len(figures(page)) == 3


def test_the_quality_results_lead_offline_to_a_stations_dates(real_home, real_db, browser):
    query = "select station_id, count(*), max(date) from rejections where rule = 'spreading_fault' group by 1"
    code, count, last = real_db.rows(query)[0]
    with offline_page(browser, 1280, locale="pt-BR") as page:
        page.goto((real_home.reports / "quality" / "index.html").as_uri())
        page.get_by_role("link", name="Vários dias próximos").click()
        row = page.locator("tr.station", has_text=code)
        row.locator("summary").click()
        assert (
            row.locator("> td.n").inner_text() == str(count)
            and str(last) in row.locator("table").inner_text()
        )
        page.get_by_role("button", name="English").click()
        page.get_by_role("link", name="All rules").click()
        assert page.locator("h1").inner_text() == "What the quality rules rejected"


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


def test_a_second_report_draws_only_what_changed_and_equals_a_first(home, tmp_path):
    far = BRASILIA | {"code": "A101", "latitude": -3.1, "longitude": -60.0}
    put(home, "near.csv", portal(hours("2021-03-01T04", 40)))
    put(home, "far.csv", portal(hours("2021-03-01T04", 40, site=far), far))
    page = home.reports / "en" / "stations" / "A101.html"

    def drawn(**options):
        counts = [0]
        write_report(home, progress=lambda _, total: counts.append(total), **options)
        return counts[-1]

    run_stages(home)
    assert [drawn(), drawn(), drawn(as_of=date(2021, 4, 12))] == [2, 0, 0]
    assert Words("en").day(date(2021, 4, 12)) in page.read_text(encoding="utf-8")
    page.write_bytes(page.read_bytes()[: page.stat().st_size // 2])
    assert drawn() == 1

    put(home, "more.csv", portal(hours("2021-04-10T04", 30)))
    run_stages(home)
    assert [drawn(), drawn(folder=tmp_path / "first")] == [1, 2]
    for name in ("A001.html", "A101.html"):
        assert page.with_name(name).read_bytes() == (tmp_path / "first" / "stations" / name).read_bytes()


def test_a_kept_page_gets_the_borrowed_coefficients_of_today(real_report, real_home, real_db, tmp_path):
    [(value,)] = real_db.rows(
        "select a from chosen_fits where station_id = 'A203' and model = 'hargreaves' "
        "and scale = 'daily' and calendar_month = 1 and source <> 'local'"
    )
    page = write_report(real_home, ["A203"], folder=tmp_path)
    first, shown = page.read_text(encoding="utf-8"), f"a = {value:.4f}<"
    assert shown in first
    page.write_text(first.replace(shown, "a = 9<"), encoding="utf-8")
    write_report(real_home, ["A203"], folder=tmp_path, progress=lambda *_: pytest.fail("drawn again"))
    assert page.read_text(encoding="utf-8") == first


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
