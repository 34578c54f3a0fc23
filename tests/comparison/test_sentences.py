"""What is said of a change, on made-up numbers."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fiscalflow as ff
from fiscalflow.report.comparison import wording
from fiscalflow.report.comparison.side import Side, as_rows
from fiscalflow.report.comparison.split import STAGES, Change
from fiscalflow.report.comparison.study import Between, StudyComparison
from fiscalflow.results.summary import Headline

CHIEF = Headline("the two-year multiplier", 0.91, 0.7, 1.1, 0.68, "DE")
LESSER = Headline("the impact multiplier", 0.5, unit="DE", leads=False)


def compared(old, middle, new):
    """Revisions lead to `middle`, and settings from there on."""
    entry = {"simulated": False, "seed": 1, "units": [], "specs": [], "labels": {}, "panels": {}}
    sides = (Side(entry | {"numbers": as_rows(one)}, *[Path(__file__)] * 3) for one in (old, new))
    stages = dict(zip(STAGES, (old, middle, middle, new), strict=True))
    return StudyComparison("mine", *sides, Between(stages))


def chief(estimate, **more):
    return replace(CHIEF, estimate=estimate, **more)


@pytest.mark.parametrize(
    ("middle", "new", "said"),
    [
        (0.86, 0.84, "fell from 0.91 to 0.84: revisions account for -0.05, and changed settings for -0.02."),
        (
            0.936,
            0.962,
            "rose from 0.910 to 0.962: revisions account for +0.026, and changed settings for +0.026.",
        ),
        (
            0.9104,
            0.9104,
            "rose from 0.9100 to 0.9104: revisions account for +0.0004. That is small beside its band "
            "(68%: 0.70 to 1.10).",
        ),
    ],
)
def test_the_sentence_has_the_digits_that_show_the_change_and_add_up(middle, new, said):
    assert (
        wording.finding(compared([CHIEF], [chief(middle)], [chief(new)])) == f"The two-year multiplier {said}"
    )


def test_a_number_that_is_not_reliable_is_never_quoted():
    moved = [chief(7.77, reliable=False), replace(LESSER, estimate=0.6)]
    assert wording.finding(compared([CHIEF, LESSER], moved, moved)) == (
        "The two-year multiplier moved, but is not reliable, so it is not quoted. "
        "The impact multiplier rose from 0.50 to 0.60: revisions account for +0.10."
    )
    said = wording.finding(compared([CHIEF], moved[:1], [chief(0.84)]))
    assert said.endswith("to 0.84. Its split is not quoted, since an estimate in between is not reliable.")


def test_one_specifications_number_is_not_matched_with_anothers():
    first, second, third = (chief(n / 10, spec=f"s{n}", label=f"s{n}: multiplier") for n in (1, 2, 3))
    study = compared([first, second], [first, second], [first, third])
    assert [(one.old, one.new) for one in study.changes] == [(first, first), (None, third), (second, None)]
    assert "the two-year multiplier (s3) came" in wording.finding(study)


def test_the_noise_of_the_draws_is_that_of_a_change_of_seed(macro):
    method = ff.Recursive(lags=1, horizon=1, draws=100, prior="minnesota", bias_correction=False)
    numbers = [
        Headline.of("y", rows.iloc[0], level=0.68, draws=100)
        for seed in range(24)
        for rows in [
            method.fit(macro[["g", "y"]][:120], seed).to_frame().query("shock == 'g' and variable == 'y'")
        ]
    ]
    measured = 2 * np.sqrt(2) * np.std([one.estimate for one in numbers], ddof=1)
    assert np.mean([Change(one, one).noise for one in numbers]) == pytest.approx(measured, rel=0.35)
