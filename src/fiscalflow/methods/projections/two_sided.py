"""Warnings on controls and states that hold future values."""

from collections.abc import Iterator

from fiscalflow.methods.projections.regressors import Columns
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.models.projections.foresight import is_two_sided
from fiscalflow.notes import Note

TWO_SIDED = "two_sided"
_HARM = "so even its lags hold future values. That can absorb the effect, or sort periods by their outcome."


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
