"""A zip that is overwritten each month takes no more room than two issues, and loses nothing."""

import polars as pl
import pytest

from pipelines.errors import UsageError
from pipelines.quality.validation import Validator
from pipelines.warehouse.forgetting import forget
from tests.support.measurements import at, hours, portal, put, query, value
from tests.support.warehouse import run_stages
from tests.support.zips import zipped

MEMBER = "INMET_CO_DF_A001_BRASILIA_01-01-2021_A_{:02}-01-2021.CSV"
NOON = at("2021-01-01T15")


def merge(home, **options):
    return run_stages(home, stages=["raw_hours"], **options)


def issue(home, days, noon_c):
    rows = hours("2021-01-01T04", days)
    rows[NOON]["t"] = noon_c
    put(home, "2021.zip", zipped({MEMBER.format(days): portal(rows)}))


@pytest.fixture
def reissued(home):
    """Six issues. The third corrects one value."""
    for days in range(1, 7):
        issue(home, days, 20 if days < 3 else 25)
        merge(home)
    return home


def test_earlier_issues_keep_only_the_rows_that_were_changed(reissued):
    assert sorted(len(pl.read_parquet(path)) for path in reissued.readings.iterdir()) == [1, 5 * 24, 6 * 24]
    assert value(reissued, "select count(*) from internal.ledger") == 4
    assert value(reissued, "select count(*) from internal.raw_hours") == 6 * 24
    assert query(reissued, "select used_value, other_value from disagreements") == [(25, 20)]


def test_the_newest_issue_can_be_taken_back_but_not_the_one_before(reissued):
    merge(reissued, prepare=lambda db: forget(reissued, db, ["2021.zip"], latest_only=True))
    assert value(reissued, "select count(*) from internal.raw_hours") == 5 * 24
    with pytest.raises(UsageError, match=r"kept only in part. To drop them all, forget inbox/2021.zip"):
        merge(reissued, prepare=lambda db: forget(reissued, db, [MEMBER.format(5)]))
    merge(reissued, prepare=lambda db: forget(reissued, db, ["2021.zip"]))
    assert value(reissued, "select count(*) from internal.raw_hours") == 0


def test_only_values_that_no_earlier_night_settled_are_judged(home, monkeypatch):
    judged, judge = [], Validator._judge

    def counting(validator, undecided):
        judged.extend(x for _, values in undecided for x in values)
        judge(validator, undecided)

    def night(days, noon_c, **options):
        judged.clear()
        issue(home, days, noon_c)
        run_stages(home, stages=["hourly"], **options)
        return value(home, "select count(*) from rejections where variable = 'temperature_c'")

    monkeypatch.setattr(Validator, "_judge", counting)
    rejected = night(3, 70)
    assert rejected and 70 in judged
    assert night(4, 70) == rejected and 70 not in judged
    assert night(5, 65) == rejected and 65 in judged
    assert night(5, 65, full=True) == rejected and {60, 890} <= {*judged}
