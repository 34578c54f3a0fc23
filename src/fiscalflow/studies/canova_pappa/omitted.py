"""Section 4.1's check that the shocks do not stand in for omitted variables."""

import numpy as np
import pandas as pd

from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import least_squares
from fiscalflow.panels.panel import Panels
from fiscalflow.studies.canova_pappa.specs import SHOCKS
from fiscalflow.tasks import Arrays

TIMINGS = {"same year": 0, "year before": 1}


def omitted_variable_tests(panels: Panels, results: dict[str, Arrays]) -> pd.DataFrame:
    """F-tests of each state's shocks on its unemployment rate and the growth of regional product and M1."""
    from scipy.special import fdtrc

    indicators, rows = panels["indicators"].frames, []
    money = np.log(indicators["US"]["money"]).diff()
    for state, result in results.items():
        levels = panels["us"].frames[state]
        if "region_output" not in levels:
            continue
        known = pd.concat([indicators[state], np.log(levels["region_output"]).diff(), money], axis=1)
        known.index = known.index.year
        for timing, lag in TIMINGS.items():
            regressors = known.reindex(result["years"] - lag).assign(constant=1.0).to_numpy()
            usable, tested = np.isfinite(regressors).all(axis=1), regressors.shape[1] - 1
            for shock, series in zip(SHOCKS, result["series"][usable].T, strict=True):
                try:
                    fit = least_squares(series[:, None], regressors[usable])
                except ModelError:  # the state lacks the shock, or the indicators cover too few years
                    continue
                explained = 1 - fit.residuals.var() / series.var()
                statistic = explained / (1 - explained) * fit.degrees_of_freedom / tested
                p_value = fdtrc(tested, fit.degrees_of_freedom, statistic)
                rows.append((state, shock, timing, len(series), explained, p_value))
    return pd.DataFrame(rows, columns=["unit", "shock", "timing", "years", "r_squared", "p_value"])
