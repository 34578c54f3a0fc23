"""Narrative restrictions through `SignRestrictions`."""

import numpy as np
import pandas as pd
import pytest
from proxy_economy import IMPACT, VARIABLES, proxy_economy

import fiscalflow as ff

FRAME, SHOCKS = proxy_economy(200)
EVENT = {"shock": "cut", "period": "1910Q1", "sign": "positive"}


def fit(narrative, **settings):
    settings = {"lags": 1, "horizon": 2, "draws": 200, "order": VARIABLES, **settings}
    return ff.SignRestrictions(shocks={"cut": {"tax": "falls"}}, narrative=narrative, **settings).fit(FRAME)


def test_events_are_placed_by_period_even_after_a_gap():
    events = [EVENT, {"shock": "cut", "period": "1930Q2", "until": "1930Q3", "sign": "negative"}]
    result = fit(events, exclude=[{"start": "1905Q1", "end": "1906Q4"}])
    model = result.models["data"]
    series = pd.DataFrame(model.shock_series(model.draws)[..., 0], columns=model.periods.astype(str))
    signs = np.sign(series).mean()
    assert signs[["1910Q1", "1930Q2", "1930Q3"]].tolist() == [1, -1, -1]
    assert 0 < result.to_frame("diagnostics")["narrative_share"].item() < 1
    assert "from 1930Q2 to 1930Q3 it is negative" in " ".join(str(result.summary()).split())


def test_a_true_event_gives_output_the_sign_that_signs_alone_leave_open():
    parts = SHOCKS * IMPACT[1]
    at = np.argmax(-SHOCKS[:, 1] - abs(parts[:, 0]) - abs(SHOCKS[:, 2]))
    event = {"shock": "cut", "period": str(FRAME.index[at]), "sign": "positive", "variable": "spending"}
    alone, told = fit([]), fit([event])
    assert np.ptp(told.models["data"].weights) > 0
    rows = [r.to_frame().query("variable == 'spending' and horizon == 0").iloc[0] for r in (alone, told)]
    assert rows[1].upper < 0 < rows[0].upper


@pytest.mark.parametrize(
    ("event", "settings", "message"),
    [
        ({"shock": "rise"}, {}, "'narrative' names 'rise'"),
        ({"variable": "debt"}, {}, "'narrative' names 'debt'"),
        ({"sign": None}, {}, "give the shock's 'sign'"),
        ({"until": "1909Q1"}, {}, "must not come before"),
        ({"period": "1900Q1"}, {}, "not among the observations, 1900Q2 to 1949Q4"),
        (
            {"until": "1912Q1"},
            {"exclude": [{"start": "1911Q1", "end": "1911Q1"}]},
            "not among the observations",
        ),
        ({}, {"dummies": ["1910Q1"]}, "1910Q1 has a dummy"),
        ({}, {"rotations": "pair"}, "uniform rotations"),
    ],
)
def test_events_without_meaning_are_refused(event, settings, message):
    with pytest.raises(ff.FiscalflowError, match=message):
        fit([EVENT | event], **settings)
