import shutil

from tests.support.measurements import BRASILIA, hours, portal, put
from tests.support.warehouse import run_stages


def test_a_new_file_rewrites_only_its_rules_pages_as_a_first_run_would(home):
    folder, cache = home.reports / "quality", home.state / "quality_results.json"

    def pages():
        return {path.stem: path.read_text("utf-8") for path in folder.iterdir()}

    far = BRASILIA | {"code": "A101", "latitude": -3.1, "longitude": -60.0}
    put(home, "near.csv", portal(hours("2021-03-01T04", 40)))
    put(home, "far.csv", portal(hours("2021-03-01T04", 40, site=far), far))
    run_stages(home, until_daily=True)
    before, untouched = pages(), (folder / "light_at_night.html").stat().st_ino

    put(home, "more.csv", portal(hours("2021-06-10T04", 3)))
    run_stages(home, until_daily=True)
    after = pages()
    assert after["incomplete_month"] != before["incomplete_month"] and "A101" in after["incomplete_month"]
    assert (folder / "light_at_night.html").stat().st_ino == untouched

    shutil.rmtree(folder)
    cache.write_text('{"cut short')
    run_stages(home, until_daily=True)
    assert pages() == after
