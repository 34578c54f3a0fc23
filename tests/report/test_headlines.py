import json
from dataclasses import asdict, replace

import pandas as pd
import pytest

from fiscalflow.results.summary import Headline, Summary

ROW = pd.Series({"unit": "DE", "estimate": 0.46, "lower": 0.1, "upper": 0.9, "measure": "percent"})
NUMBERS = [
    Headline("the peak", 59.0, reliable=False),
    Headline.of("the multiplier", ROW, level=0.68, sample="2000 to 2019"),
    Headline("the multiplier", 1.5, unit="FR", leads=False, label="France"),
]
SUMMARY = Summary("Title", "Question?", "Answer.", numbers=NUMBERS)


def test_the_mapping_of_headlines_follows_the_records():
    assert SUMMARY.headlines == {"the peak": 59.0, "the multiplier": 0.46, "France": 1.5}
    assert replace(SUMMARY, numbers=NUMBERS[2:]).headlines == {"France": 1.5}


def test_a_mapping_that_a_users_method_sets_is_what_is_quoted():
    theirs = replace(SUMMARY, headlines={"France": 1.5, "the multiplier": 2.0})
    assert theirs.quoted == [NUMBERS[2], Headline("the multiplier", 2.0)]
    assert theirs.short_answer == ""


def test_the_short_answer_quotes_only_leading_reliable_numbers():
    assert SUMMARY.short_answer == "The multiplier is 0.46 (68% band 0.10 to 0.90)."


def test_the_records_survive_their_file_and_an_older_file_opens():
    stored = json.loads(json.dumps(asdict(SUMMARY)))
    assert Summary.from_json(stored).quoted == NUMBERS
    assert (NUMBERS[1].unit, NUMBERS[1].measure) == ("DE", "percent")
    del stored["numbers"]
    assert Summary.from_json(stored).quoted[1] == Headline("the multiplier", 0.46)


def test_two_numbers_cannot_hide_each_other_under_one_label():
    with pytest.raises(ValueError, match="share a label"):
        replace(SUMMARY, numbers=[NUMBERS[1], replace(NUMBERS[1], unit="FR")])
