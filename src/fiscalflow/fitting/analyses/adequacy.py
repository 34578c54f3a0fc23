"""Is the model adequate? The choice of lags, and tests of the residuals."""

from dataclasses import replace

import numpy as np

from fiscalflow.models.adequacy import normality, portmanteau
from fiscalflow.models.errors import ModelError
from fiscalflow.models.lag_choice import criteria
from fiscalflow.models.svar import Svar
from fiscalflow.results.unit_record import UnitRecord

_SIGNIFICANCE = 0.05
_READINGS = {
    "autocorrelation": ("None is found.", "The residuals are autocorrelated. Try more lags."),
    "normality": ("Not rejected.", "The residuals are not normal. Look for outliers."),
}


def record_tests(model: Svar, out: UnitRecord) -> None:
    design = model.design
    lags = max(design.lags + 4, min(12, len(design.rows) // 5))
    tests = [portmanteau(design, lags), normality(design)]
    columns = {
        "statistic": [test.statistic for test in tests],
        "degrees_of_freedom": [test.degrees_of_freedom for test in tests],
        "p_value": [test.p_value for test in tests],
        "lags": [lags, 0],
        "reading": [
            words[test.p_value < _SIGNIFICANCE] for test, words in zip(tests, _READINGS.values(), strict=True)
        ],
    }
    out.table("adequacy", columns, test=list(_READINGS))


def record_lag_choice(model: Svar, out: UnitRecord) -> None:
    """Up to `max_lags` or the model's own lags, or as many as the sample allows."""
    for most in range(max(out.settings.max_lags, model.design.lags), 0, -1):
        try:
            found = criteria(replace(model.design, lags=most, seasons=None))
        except ModelError:
            continue
        out.table("lag_choice", found, lags=np.arange(1, most + 1).tolist())
        return
