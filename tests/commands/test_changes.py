import pandas as pd

from fiscalflow.commands.changes import headline_changes, series_changes
from fiscalflow.results.summary import Headline, Summary


def quoted(headlines):
    return Summary("", "", "", headlines).quoted


def rows(**values):
    return pd.DataFrame(
        [("US", period[1:], "gdp", value) for period, value in values.items()],
        columns=["unit", "period", "variable", "value"],
    )


def test_new_lost_and_revised_periods_are_described():
    before = rows(y1999=1.0, y2000=100.0, y2001=200.0)
    after = rows(y2000=110.0, y2001=211.0, y2002=5.0, y2003=6.0)
    assert series_changes(before, after) == [
        "gdp (US): 2 new periods (2002 to 2003); 1 withdrawn period (1999); "
        "2 values revised, the largest in US 2000, from 100 to 110 (+10.00%)"
    ]


def test_a_new_base_year_is_not_listed_as_revisions():
    before = rows(y2000=91.3, y2001=93.0, y2002=95.8, y2003=100.0, y2004=102.7)
    after = rows(y2000=88.9, y2001=90.6, y2002=93.3, y2003=97.4, y2004=100.0)
    assert series_changes(before, after) == [
        "gdp (US): a new base year or unit, which leaves growth as it was"
    ]


def test_identical_series_with_gaps_have_no_changes():
    same = rows(y1999=1.0, y2000=float("nan"))
    assert series_changes(same, same) == []


def test_headlines_show_enough_digits_to_differ():
    before = {"same": 1.0, "moved": 0.123451, "gone": 2.0, "empty": float("nan")}
    after = {"same": 1.0, "moved": 0.123459, "empty": float("nan")}
    assert headline_changes(quoted(before), quoted(after)) == ["moved: 0.12345 -> 0.12346", "gone: 2 -> none"]


def test_after_the_leading_headlines_come_those_that_moved_most():
    before = dict.fromkeys(["impact", "two years", "AT", "BE", "DE"], 1.0)
    after = {"impact": 1.01, "two years": 1.02, "AT": 1.1, "BE": 0.5}
    moved = [line.partition(":")[0] for line in headline_changes(quoted(before), quoted(after))]
    assert moved == ["impact", "two years", "DE", "BE", "AT"]


def test_a_moved_headline_comes_with_its_band_and_says_if_it_is_not_reliable():
    after = [Headline("DE", 5.0, leads=False, reliable=False), Headline("two years", 0.84, 0.5, 1.2, 0.68)]
    assert headline_changes(quoted({"DE": 1.0, "two years": 0.91}), after) == [
        "two years: 0.91 -> 0.84 (68% band 0.50 to 1.20)",
        "DE: 1 -> not reliable",
    ]
