"""From the data and the settings to a projection's regressors."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.methods.checks.design import check_collinear
from fiscalflow.methods.design import deterministic_terms
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.lag_choice import criteria
from fiscalflow.models.projections.design import ProjectionDesign, lags_of, shifted
from fiscalflow.models.var import trend_terms
from fiscalflow.models.var_design import Terms, VarDesign
from fiscalflow.periods import periods_a_year, seasons_of
from fiscalflow.results.names import LINEAR
from fiscalflow.words import a_few

_MOST_UNIT_INSTRUMENTS = 300

Columns = dict[str, Array]
"""Each column as (unit, period), with NaN where it is missing or excluded."""


def entered(method: ProjectionSettings, data: Columns) -> Columns:
    """The columns as regressors, among which long differences are changes."""
    return data | {name: data[name] - shifted(data[name], 1) for name in method.long_differences}


def chosen_lags(method: ProjectionSettings, data: Columns) -> int:
    """As given, or the criterion's choice; in a panel, the middle one of the units' choices."""
    if isinstance(method.lags, int):
        return method.lags
    data, choices, problem = entered(method, data), [], None
    names = [name for name in method.lagged if method.lags_of.get(name) is None] or method.lagged
    for values in np.stack([data[name] for name in names], axis=-1):
        try:
            keep, terms = np.isfinite(values).all(axis=1), Terms(method.trend_degree)
            widest = VarDesign.of(data=np.nan_to_num(values), lags=method.max_lags, terms=terms, keep=keep)
            choices.append(1 + int(criteria(widest)[method.lags].argmin()))
        except ModelError as error:
            problem = error
    if not choices:
        raise ModelError(f"{problem} To choose the lags, lower 'max_lags' ({method.max_lags}).")
    return median_low(choices)


def design_of(
    method: ProjectionSettings, given: Columns, periods: pd.PeriodIndex, lags: int
) -> ProjectionDesign:
    data = entered(method, given)
    shape = data[method.impulses[0]].shape

    def stacked(names: Sequence[str]) -> Array:
        return np.dstack([np.empty((*shape, 0)), *(data[name] for name in names)])

    instruments = {name: _exposed(method, data, name) for name in method.used}
    lagged = {name: stacked([name]) for name in method.lagged}
    lagged |= {name: instruments[name] for name in method.instruments if name not in method.impulses}
    controls = [lags_of(columns, method.lags_for(name, lags)) for name, columns in lagged.items()]
    if method.exposure or method.instruments_by_unit:
        own = [name for name in method.instruments if name in method.impulses]
        controls += [lags_of(instruments[name], method.lags_for(name, lags)) for name in own]
    controls.append(stacked(method.exogenous))
    if method.seasonal_dummies and (seasons := seasons_of(periods)) is not None:
        dummies = seasons[:, None] == np.unique(seasons)[1:]
        controls.append(np.broadcast_to(dummies, (shape[0], *dummies.shape)))
    design = ProjectionDesign(
        stacked(method.impulses) if method.several else data[method.impulses[0]],
        np.dstack(list(instruments.values())),
        np.dstack(controls),
        trend_degree=method.trend_degree,
        unit_effects=method.unit_effects,
        time_effects=method.time_effects,
        changes=tuple(at for at, name in enumerate(method.impulses) if name in method.long_differences),
    )
    design = _with_states(design, method, given, periods)
    rows = design.complete
    if not rows.any():
        raise ModelError(
            f"No period has all of {', '.join(data)}, with {lags} lags. Widen the sample, or use fewer lags."
        )
    _check_regressors(method, data, lags, rows)
    terms = deterministic_terms(periods, method, np.flatnonzero(rows.any(axis=0)))
    return replace(design, dummies=terms.dummies)


def _exposed(method: ProjectionSettings, data: Columns, name: str) -> Array:
    """An instrument's columns: itself, or its products with the exposure or with the units' dummies."""
    instrument = data[name][..., None]
    if not method.instruments_by_unit:
        return instrument * data[method.exposure][..., None] if method.exposure else instrument
    if len(instrument) * len(method.used) > _MOST_UNIT_INSTRUMENTS:
        raise ModelError(
            f"'instruments_by_unit' would make over {_MOST_UNIT_INSTRUMENTS} instruments. Give an "
            "'exposure' instead."
        )
    return np.asarray(instrument * np.eye(len(instrument))[:, None])


def _with_states(
    design: ProjectionDesign, method: ProjectionSettings, data: Columns, periods: pd.PeriodIndex
) -> ProjectionDesign:
    if not method.state:
        return design
    values, smooth = data[method.state], method.smooth_transition
    odd = np.isfinite(values) & (values != 0) & (values != 1)
    if odd.any() and not smooth:
        raise DataError(
            f"The state '{method.state}' must be 1 or 0, but is {values[odd][0]:g} in "
            f"{a_few(periods[odd.any(axis=0)])}. Compare it with a threshold first: in a study's file, with "
            "'at_least' or 'below'. Or set 'smooth_transition'."
        )
    if method.state == LINEAR or np.nanmin(values) == np.nanmax(values):
        problem = "has the linear model's name. Rename it" if method.state == LINEAR else ""
        raise ModelError(f"The state '{method.state}' {problem or 'never changes. Change its threshold'}.")
    if not smooth:
        return replace(design, state=shifted(values, 1))
    if np.isnan(smooth.average(values, periods_a_year(periods))).all():
        raise ModelError(f"'{method.state}' is too short for its average. Lower 'smooth_transition.window'.")
    transition = smooth.of(values, periods_a_year(periods))
    if not (transition.weight < 0.5).any() or not (transition.weight > 0.5).any():
        raise ModelError(
            f"The average of '{method.state}' never leaves one side of 'smooth_transition.midpoint', so the "
            "other state is never seen. Give that in the state's own units, or remove it."
        )
    return replace(design, transition=transition)


def _check_regressors(method: ProjectionSettings, data: Columns, lags: int, rows: np.ndarray) -> None:
    """Name collinear columns. Those that only the effects or one state make redundant do no harm."""
    trend = trend_terms(rows.shape[1], method.trend_degree)[rows.nonzero()[1]]
    named = {"the constant": trend[:, 0]}
    named |= {f"the trend\0{n}": trend[:, n] for n in range(1, method.trend_degree + 1)}
    named |= {f"'{name}'": data[name][rows] for name in (*method.used, *method.exogenous)}
    for name in method.lagged:
        for lag in range(1, method.lags_for(name, lags) + 1):
            named[f"'{name}'\0{lag}"] = shifted(data[name], lag)[rows]
    if rows.sum() > len(named):
        check_collinear(named)
