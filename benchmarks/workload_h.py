"""Workload H: a panel projection on 3,000 counties and 40 years, with county and year effects, h = 0 to 10.

Output's response to instrumented spending, with two lags of both and of the instrument, and errors clustered
by county. Each program starts from one long DataFrame, so ours includes its checks of the data, and
pyfixest's the leads and lags. We also give the effective F and Anderson-Rubin sets.
"""

import warnings
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import fiscalflow as ff

COUNTIES, YEARS, LAGS, HORIZON = 3000, 40, 2, 10


def counties(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    news, demand, other = rng.standard_normal((3, count, YEARS)) + rng.standard_normal((3, 1, YEARS))
    pushes = news - 0.6 * demand + 0.5 * other
    g, y = (lfilter([1], [1, -0.8], shock) for shock in (pushes, 0.7 * pushes + demand))
    units, periods = [f"c{n}" for n in range(count)], pd.period_range("1980", periods=YEARS, freq="Y")
    index = pd.MultiIndex.from_product([units, periods], names=["unit", "period"])
    return pd.DataFrame({"y": y.ravel(), "g": g.ravel(), "news": news.ravel()}, index).reset_index()


def ours(data: pd.DataFrame, errors: str | None = "cluster") -> np.ndarray:
    """The estimates and their errors, (horizon, 2)."""
    settings = {
        "lags": LAGS,
        "horizon": HORIZON,
        "unit_effects": True,
        "time_effects": True,
        "errors": errors,
    }
    result = ff.LocalProjection(outcomes="y", impulse="g", instruments="news", **settings).fit(data)
    return np.array(
        [(fit.estimate, fit.error) for fit in result.models["pooled"].responses["y"].states["all"]]
    )


def with_pyfixest(data: pd.DataFrame) -> np.ndarray:
    import pyfixest as pf

    data = data.assign(unit=pd.factorize(data["unit"])[0], period=data["period"].dt.year)
    by_unit = data.groupby("unit")
    lags = {f"{name}{n}": by_unit[name].shift(n) for name in ("y", "g", "news") for n in range(1, LAGS + 1)}
    data = data.assign(**lags, **{f"lead{h}": by_unit["y"].shift(-h) for h in range(HORIZON + 1)})
    options = {"vcov": {"CRV1": "unit"}, "ssc": pf.ssc(k_adj=False, G_adj=False), "copy_data": False}
    with warnings.catch_warnings(action="ignore"):
        fits = (
            pf.feols(f"lead{h} ~ {' + '.join(lags)} | unit + period | g ~ news", data, **options)
            for h in range(HORIZON + 1)
        )
        return np.array([(fit.coef()["g"], fit.se()["g"]) for fit in fits])


def scaled(units: int = 1) -> Callable[[], object]:
    data = counties(COUNTIES * units // 10)
    return lambda: ours(data)


def contenders() -> dict[str, Callable[[], object]]:
    """Ours, then each peer that is installed, which must give the same numbers."""
    data = counties(COUNTIES)
    runs = {"fiscalflow": lambda: ours(data), "fiscalflow, default errors": lambda: ours(data, None)}
    if find_spec("pyfixest"):
        np.testing.assert_allclose(ours(data), with_pyfixest(data), rtol=1e-5)
        runs["pyfixest"] = lambda: with_pyfixest(data)
    return runs
