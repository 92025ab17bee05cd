import pytest

from pipelines.errors import UsageError
from pipelines.settings import load_settings
from pipelines.settings.corrections import load_corrections

ENTRY = '[[correction]]\nstation = 83377\naction = "confirm"\nreason = "sombra de árvore"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(home, encoding, line_end):
    home.corrections_file.write_bytes(ENTRY.replace("\n", line_end).encode(encoding))
    (correction,) = load_corrections(home)
    assert (correction.station, correction.reason) == ("83377", "sombra de árvore")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ENTRY + ENTRY.replace("confirm", "scale"), r"line 5: 'correction': 'scale' needs factor"),
        (ENTRY + "hours = 3\n", "'confirm' does not take hours"),
        (ENTRY + "start = 2021-02-01\nend = 2021-01-01\n", "end is before start"),
        (
            ENTRY + ENTRY + "strat = 2021-02-01\n",
            r"line 9: unknown key 'correction.strat'. Did you mean 'start'",
        ),
        (ENTRY.replace("reason", "#"), "'correction.reason' is missing"),
        ("[[correction]\n", r"not valid TOML.*line 1"),
    ],
)
def test_a_wrong_correction_is_explained(home, text, message):
    home.corrections_file.write_text(text, encoding="utf-8")
    with pytest.raises(UsageError, match=message):
        load_corrections(home)


def test_a_wrong_table_or_value_is_explained(home):
    home.settings_file.write_text("[quality]\nday_share = 95\n[qualty]\n")
    with pytest.raises(UsageError, match=r"line 2: 'quality.day_share'.*\n.*line 3.*Did you mean 'quality'"):
        load_settings(home)
