"""A history that is worked out some periods at a time is the one that is worked out whole."""

import numpy as np
import pytest

import fiscalflow as ff
from fiscalflow.models import history


@pytest.mark.parametrize("settings", [{}, {"prior": "minnesota", "shocks": ["g"]}])
@pytest.mark.parametrize("cells", [1, 2500])
def test_the_history_does_not_depend_on_how_much_is_held_at_once(macro, monkeypatch, settings, cells):
    method = ff.Recursive(lags=3, draws=40, exclude=[{"start": "1880Q1", "end": "1880Q4"}], **settings)
    model = method.estimate(macro[:70], np.random.default_rng(0))
    whole, _ = history.history(model)
    monkeypatch.setattr(history, "_CELLS_AT_ONCE", cells)
    for name, part in vars(history.history(model)[0]).items():
        np.testing.assert_allclose(part, vars(whole)[name], atol=1e-10)
    np.testing.assert_allclose(whole.estimate.sum(axis=-1), history.observed(model))
