from datetime import date

import pytest

from pipelines.health.closed_verdicts import joined
from pipelines.outputs.words import Words
from solar_models.sensors import Period


def periods(*texts):
    return [Period(*map(date.fromisoformat, text.split()[:2]), text.split()[2], "") for text in texts]


@pytest.mark.parametrize(
    ("closed", "whole", "expected"),
    [
        (["2022-01-01 2022-06-30 low"], ["2021-01-01 2021-06-30 low"], ["2022-01-01 2022-06-30 low"]),
        (["2024-02-01 2024-03-31 low"], ["2024-02-09 2024-08-31 low"], ["2024-02-09 2024-08-31 low"]),
        (["2023-10-01 2024-03-31 low"], ["2023-09-01 2024-08-31 low"], ["2023-10-01 2024-08-31 low"]),
        (["2023-10-01 2024-03-31 low"], [], ["2023-10-01 2023-12-31 low"]),
        ([], ["2023-09-01 2024-08-31 low"], ["2024-01-01 2024-08-31 low"]),
        (
            ["2023-10-01 2024-03-31 high"],
            ["2023-10-01 2024-08-31 low"],
            ["2023-10-01 2023-12-31 high", "2024-01-01 2024-08-31 low"],
        ),
        (
            ["2023-10-01 2024-03-31 low"],
            ["2024-02-01 2024-08-31 low"],
            ["2023-10-01 2023-12-31 low", "2024-02-01 2024-08-31 low"],
        ),
    ],
)
def test_closed_years_keep_their_verdicts_and_open_ones_take_the_whole_records(closed, whole, expected):
    found = joined(periods(*closed), periods(*whole), date(2024, 1, 1))
    assert [f"{p.start} {p.end} {p.kind}" for p in found] == expected


def test_a_fault_that_is_cut_short_says_so_in_both_languages():
    whole = periods("2023-09-01 2024-08-31 low")
    [cut], [kept] = (joined(closed, whole, date(2024, 1, 1)) for closed in ([], whole))
    assert "closed year" in cut.evidence and "ano fechado" in Words("pt").stored(cut.evidence)
    assert kept == whole[0]
