"""Warnings that the regressors are not what a projection assumes: revenue as a shock, or foresight."""

import re
from collections.abc import Iterator

import numpy as np

from fiscalflow.methods.projections.regressors import Columns
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.models.projections.foresight import is_two_sided
from fiscalflow.notes import Note

TWO_SIDED = "two_sided"
_HARM = "so even its lags hold future values. That can absorb the effect, or sort periods by their outcome."
_REVENUE = re.compile(
    r"((log?|ln|real|net|gov|total)_?)*(tax|taxes|(tax_)?(revenues?|receipts))", re.IGNORECASE
)
"""Names that say that an impulse is revenue, where `fiscal` does not."""
_QUIET = 0.1
"""An impulse that is zero in more of the periods than this is a narrative series, and not revenue."""


def revenue_as_shock(method: ProjectionSettings, data: Columns) -> Iterator[Note]:
    for name in (name for name in method.impulses if name in method.used):
        values = np.diff(data[name]) if name in method.long_differences else data[name]
        is_revenue = name in method.fiscal.tax if method.fiscal else _REVENUE.fullmatch(name)
        if is_revenue and np.count_nonzero(values == 0) <= _QUIET * np.isfinite(values).sum():
            yield Note(
                f"Revenue follows output within the period, and '{name}' has no instrument but itself. The "
                "estimates mix that in with the effect of taxes, and often have the wrong sign.",
                "endogenous_impulse",
                "Name a narrative series under 'instruments', or take a VAR's identified shock with "
                "'shock_from', whose method may be blanchard_perotti with a 'tax_elasticity'.",
                (name,),
            )


def two_sided(method: ProjectionSettings, data: Columns) -> Iterator[Note]:
    smooth = method.smooth_transition
    if smooth and smooth.centred and smooth.window != 1 and method.state:
        text = f"The state is a centred average of '{method.state}', {_HARM}"
        yield Note(text, TWO_SIDED, "Remove 'centred' for a trailing average.", (method.state,))
    suspects = [*method.controls, *method.exogenous, *([method.state] if smooth and method.state else [])]
    for name in dict.fromkeys([*method.filtered, *suspects]):
        sources = (values for source, values in data.items() if source != name)
        if name in method.filtered or any(is_two_sided(data[name], source) for source in sources):
            text = f"'{name}' comes from a two-sided filter or a centred average, {_HARM}"
            remedy = "Compare the result without it, or with a growth rate or a trailing average."
            yield Note(text, TWO_SIDED, remedy, (name,))
