from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def accounts(macro):
    """Net taxes, spending and output in levels, 1995Q1 to 2019Q4."""
    levels = np.exp(macro[:100].to_numpy() / 100) * [200, 1000, 190]
    frame = pd.DataFrame(levels, pd.period_range("1995Q1", periods=100, freq="Q"), ["spending", "gdp", "tax"])
    return frame[["tax", "spending", "gdp"]]


@pytest.fixture
def write(own_study):
    """Write units' frames as a tidy file in the study's project."""

    def tidy(path, **frames):
        rows = pd.concat({unit: frame.stack().dropna() for unit, frame in frames.items()})
        Path(path).parent.mkdir(exist_ok=True)
        rows.rename_axis(["unit", "period", "variable"]).rename("value").to_csv(path)

    return tidy
