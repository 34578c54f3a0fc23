"""The figures of any method's estimates."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from fiscalflow.methods.base import Method
from fiscalflow.methods.exhibits import SPEC_LABELS, Drawers, Shown
from fiscalflow.methods.wording import capitalised
from fiscalflow.results.estimates import centred
from fiscalflow.results.exhibits import Figure

_SHOCKS_A_FIGURE = 3


def figures(method: Method, shown: Shown) -> dict[str, Callable[[], Figure]]:
    """By file name, each drawn when it is called."""
    found: dict[str, Callable[[], Figure]] = {}
    for at, unit in enumerate(shown.units):
        code = re.sub(r"[^A-Za-z0-9]+", "", unit)
        suffix = f"_{code if code == unit.replace('-', '') else at + 1}" * shown.several
        own = method.figures(shown, unit)
        for word, draw in (own | _response_figures(shown, unit) | own).items():
            kind, _, part = word.partition(" ")
            name = f"figure_{kind}{suffix}{f'_{part}' * bool(part)}"
            found[name] = partial(draw, name)
    return found


def _response_figures(shown: Shown, unit: str) -> Drawers:
    rows = shown.rows("responses", unit)
    shocks = list(rows["shock"].unique()) if len(rows) else []
    size = len(shocks) if len(shocks) <= _SHOCKS_A_FIGURE + 1 else _SHOCKS_A_FIGURE
    return {
        "responses" + f" {part}" * (len(shocks) > size): partial(
            responses, shown, unit, shocks[start : start + size], ()
        )
        for part, start in enumerate(range(0, len(shocks), size or 1), start=1)
    }


def responses(shown: Shown, unit: str, shocks: Sequence[str], variables: Sequence[str], name: str) -> Figure:
    """A row for each of `variables`, by default all, and a column for each shock."""
    from fiscalflow.results import style

    rows = shown.rows("responses", unit)
    measures, specs = dict(zip(rows["variable"], rows["measure"], strict=True)), rows["spec"].unique()
    variables = variables or list(measures)
    figure, axes = style.grid(len(variables), len(shocks), x=f"{capitalised(shown.periods)} after the shock")
    for panels, variable in zip(axes, variables, strict=True):
        panels[0].set_ylabel(capitalised(measures[variable]))
        for panel, shock in zip(panels, shocks, strict=True):
            for number, spec in enumerate(specs):
                label = SPEC_LABELS.get(spec, shown.line)
                band = f"{label}: {shown.method.band}" if len(specs) > 1 else shown.method.band
                path = shown.estimates.response(spec, unit, shock, variable)
                style.response(panel, centred(path), label, band, number)
            panel.set_title(f"{shown.label(shock)} \u2192 {shown.label(variable)}")
    return shown.figure(name, "Responses (shock \u2192 variable)", unit, figure)
