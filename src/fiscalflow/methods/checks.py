"""Quick checks of a model against its data, in plain words, before any sampling."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fiscalflow.methods.base import OrderedVar, VarMethod
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import largest_root, trend_terms
from fiscalflow.models.var_design import VarDesign, observation_rows
from fiscalflow.periods import bounds, frequency_of

_FEW_SPARE = 10
_COLLINEAR = 1e-9
_ORDER = "\0"  # between a term's name and its lag or power, which messages leave out


def check_collinear(columns: Mapping[str, Array]) -> None:
    """Name the terms of which one is an exact combination of the others."""
    matrix = np.column_stack(list(columns.values()))
    norms = np.linalg.norm(matrix, axis=0)
    _, singular, right = np.linalg.svd(matrix / np.where(norms > 0, norms, 1.0), full_matrices=False)
    if singular[-1] > _COLLINEAR * singular[0]:
        return
    weights = np.abs(right[singular <= _COLLINEAR * singular[0]]).max(axis=0)
    names = list(
        dict.fromkeys(name.partition(_ORDER)[0] for name, w in zip(columns, weights, strict=True) if w > 1e-5)
    )
    raise ModelError(
        f"The regressors are collinear: {' and '.join(names)} "
        + (
            "never varies, or repeats its own lags"
            if len(names) == 1
            else "are an exact combination of one another"
        )
        + " over the sample. Drop one of them."
    )


def check_root(root: float, limit: float) -> list[str]:
    if root > limit:
        raise ModelError(
            f"The VAR is unstable: its largest root is {root:.3f}, so responses explode instead of dying "
            "out. Use logs or growth rates, add a trend, or exclude outliers. To go on regardless, raise "
            f"'root_limit' ({limit:g})."
        )
    if root >= 1:
        return [f"The VAR is not stable: its largest root is {root:.3f}, so responses do not die out."]
    return []


def kept_periods(periods: pd.PeriodIndex, method: VarMethod) -> np.ndarray:
    keep = np.ones(len(periods), bool)
    for window in method.exclude:
        first, last = bounds(window, frequency_of(str(periods[0])))
        keep &= ~((periods >= (first or periods[0])) & (periods <= (last or periods[-1])))
    return keep


def dummy_positions(periods: pd.PeriodIndex, method: VarMethod, rows: np.ndarray) -> list[int]:
    """Where the dummies are. Each must be among the observations, `rows`."""
    positions = dict(zip(periods[rows].astype(str), rows.tolist(), strict=True))
    for period in method.dummies:
        if period not in positions:
            raise ModelError(
                f"The dummy for {period} is not among the observations, {periods[rows[0]]} to "
                f"{periods[rows[-1]]} less any excluded. Remove it from 'dummies', or change the sample."
            )
    return [positions[period] for period in dict.fromkeys(method.dummies)]


def exogenous_terms(
    frame: pd.DataFrame, method: VarMethod, degree: int, exogenous: Sequence[str] = ()
) -> dict[str, Array]:
    """The trend, the dummies and the named columns, under the names that messages use."""
    trend = trend_terms(len(frame), degree)
    terms = {
        "the constant": trend[:, 0],
        **{f"the trend{_ORDER}{n}": trend[:, n] for n in range(1, degree + 1)},
    }
    rows = observation_rows(kept_periods(frame.index, method), method.lags)
    for at in dummy_positions(frame.index, method, rows):
        terms[f"the dummy for {frame.index[at]}"] = (np.arange(len(frame)) == at).astype(float)
    return terms | {f"'{name}'": frame[name].to_numpy() for name in exogenous}


def var_design(
    frame: pd.DataFrame,
    method: VarMethod,
    variables: Sequence[str],
    degree: int,
    exogenous: Sequence[str] = (),
) -> VarDesign:
    """The VAR, once it is seen to have enough observations and no collinear terms."""
    data, terms = frame[list(variables)].to_numpy(), exogenous_terms(frame, method, degree, exogenous)
    design = VarDesign(
        data, method.lags, np.column_stack(list(terms.values())), kept_periods(frame.index, method)
    )
    rows, width = design.rows, len(terms) + method.lags * len(variables)
    if len(rows) < width + len(variables):
        raise ModelError(
            f"There are too few observations: {len(rows)} after {method.lags} lags, for {width} coefficients "
            f"in each of {len(variables)} equations. At least {width + len(variables)} are needed. Widen the "
            "sample, or use fewer lags or variables."
        )
    lags = {
        f"'{name}'{_ORDER}{lag}": data[rows - lag, j]
        for j, name in enumerate(variables)
        for lag in range(method.lags + 1)
    }
    check_collinear(lags | {name: values[rows] for name, values in terms.items()})
    return design


def ordered_design(frame: pd.DataFrame, method: OrderedVar) -> VarDesign:
    variables = method.variables(list(frame.columns))
    return var_design(frame, method, variables, method.trend_degree, method.exogenous)


def check_var(design: VarDesign, method: VarMethod, root: float | None = None) -> list[str]:
    """Warnings about a VAR that can be estimated. `root` is its largest, if not the design's own."""
    warnings = check_root(
        float(largest_root(design.fit.lag_matrices)) if root is None else root, method.root_limit
    )
    return warnings + check_spare(design.residual_fit.degrees_of_freedom)


def check_spare(spare: int) -> list[str]:
    if spare >= _FEW_SPARE:
        return []
    return [f"There are only {spare} more observations than coefficients, so estimates are fragile."]
