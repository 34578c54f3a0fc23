"""Quick checks of a model against its data, in plain words, before any sampling."""

from collections.abc import Mapping, Sequence

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.debt import Feedback
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var_design import VarDesign
from fiscalflow.notes import Note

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


def check_root(root: float, limit: float) -> list[Note | str]:
    if root > limit:
        raise ModelError(
            f"The VAR is unstable: its largest root is {root:.3f}, so responses explode instead of dying "
            "out. Use logs or growth rates, add a trend, or exclude outliers. To go on regardless, raise "
            f"'root_limit' ({limit:g})."
        )
    if root >= 1:
        return [
            Note(
                f"The VAR is not stable: its largest root is {root:.3f}, so responses do not die out.",
                "explosive",
            )
        ]
    return []


def check_design(design: VarDesign, given: Sequence[str], root_limit: float) -> list[Note | str]:
    """Refuse too few observations, collinear terms and explosive roots. Returns warnings."""
    rows, variables = design.rows, len(design.variables)
    width = design.slopes.shape[1] + design.exogenous.shape[1]
    if design.prior:  # it stands in for the observations that the lags would need
        width = design.exogenous.shape[1] + 1
    if len(rows) < width + variables:
        raise ModelError(
            f"There are too few observations: {len(rows)} after {design.lags} lags, for {width} coefficients "
            f"in each of {variables} equations. At least {width + variables} are needed. Widen the "
            "sample, or use fewer lags or variables."
            + (" Or set 'prior' to minnesota." if not design.prior else "")
        )
    check_collinear(_named_terms(design, given))
    spare = len(rows) - width if design.prior else design.residual_fit.degrees_of_freedom
    return check_root(design.largest_root, root_limit) + check_spare(spare)


def _named_terms(design: VarDesign, given: Sequence[str]) -> dict[str, Array]:
    """The variables, their lags and every other regressor, under the names that messages use."""
    assert design.periods is not None
    rows, terms = design.rows, design.terms
    named = {
        f"'{name}'{_ORDER}{lag}": design.data[rows - lag, column]
        for column, name in enumerate(design.variables)
        for lag in range(1 if design.prior else design.lags + 1)
    }
    if isinstance(design.carried, Feedback):
        named[f"'{design.carried.name}'"] = design.slopes[:, -1]
    names = ["the constant", *(f"the trend{_ORDER}{n}" for n in range(terms.trend_degree))]
    names += [f"the dummy for {design.periods[at]}" for at in terms.dummies]
    seasonals = design.exogenous.shape[1] - len(names) - len(given)
    names += [
        *(f"the seasonal dummies{_ORDER}{n}" for n in range(seasonals)),
        *(f"'{name}'" for name in given),
    ]
    return named | dict(zip(names, design.exogenous[rows].T, strict=True))


def check_spare(spare: int) -> list[Note | str]:
    if spare >= _FEW_SPARE:
        return []
    return [
        Note(
            f"There are only {spare} more observations than coefficients, so estimates are fragile.",
            "few_observations",
        )
    ]
