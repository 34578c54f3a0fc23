"""The figures of any method's estimates."""

from collections.abc import Callable, Sequence
from functools import partial
from types import ModuleType

from fiscalflow.errors import ConfigError
from fiscalflow.exhibits.records import Figure
from fiscalflow.methods.across_units import figures as comparisons
from fiscalflow.methods.across_units.views import Alone, views
from fiscalflow.methods.analyses.catalogue import SHOWN_BY
from fiscalflow.methods.base import Method
from fiscalflow.methods.exhibits import SPEC_LABELS, Drawers, Shown
from fiscalflow.methods.record import MANY_UNITS
from fiscalflow.results.estimates import centred
from fiscalflow.words import capitalised

_SHOCKS_A_FIGURE = 3


def figures(method: Method, shown: Shown, only: ModuleType | None = None) -> dict[str, Callable[[], Figure]]:
    """By file name, each drawn when it is called. `only` is the one analysis whose figures are wanted."""
    found: Drawers = {}
    for view in views(shown):
        drawers = _of_units(method, view, only)
        if not only and not isinstance(view, Alone):
            # The responses come first, unless there are too many units to draw each one's.
            side_by_side = comparisons.figures(view)
            drawers = side_by_side | drawers if len(view.diagnostics) > MANY_UNITS else drawers | side_by_side
        found |= {f"{name}_alone" if name in found else name: draw for name, draw in drawers.items()}
    return {name: partial(draw, name) for name, draw in found.items()}


def _of_units(method: Method, shown: Shown, only: ModuleType | None) -> Drawers:
    found: Drawers = {}
    for unit in shown.units:
        own = {} if only else method.figures(shown, unit)
        drawers = own if only or isinstance(shown, Alone) else own | _response_figures(shown, unit) | own
        for module in [only] if only else SHOWN_BY:
            drawers |= {word: draw for word, draw in module.figures(shown, unit).items() if word not in own}
        for word, draw in drawers.items():
            kind, _, part = word.partition(" ")
            name = f"figure_{kind}{shown.suffixes[unit]}{f'_{part}' * bool(part)}"
            found[name] = draw
    return found


def _response_figures(shown: Shown, unit: str) -> Drawers:
    rows = shown.rows("responses", unit)
    shocks = list(rows["shock"].unique()) if len(rows) else []
    size = len(shocks) if len(shocks) <= _SHOCKS_A_FIGURE + 1 or "shock" in shown.picked else _SHOCKS_A_FIGURE
    return {
        "responses" + f" {part}" * (len(shocks) > size): partial(
            _responses, shown, unit, shocks[start : start + size]
        )
        for part, start in enumerate(range(0, len(shocks), size or 1), start=1)
    }


def _responses(shown: Shown, unit: str, shocks: Sequence[str], name: str) -> Figure:
    """A row for each variable and a column for each shock, with a line for each case or each picked unit."""
    from fiscalflow.exhibits import style

    rows, together = shown.rows("responses", unit), shown.picked.get("unit", [])
    measures, specs = dict(zip(rows["variable"], rows["measure"], strict=True)), rows["spec"].unique()
    lines = {SPEC_LABELS.get(spec, shown.line): (spec, unit) for spec in specs}
    if len(together) > len(style.COLOURS):
        raise ConfigError(f"{len(together)} units cannot be told apart. Pick at most {len(style.COLOURS)}.")
    if len(together) > 1:
        lines = {
            shown.place(other) + ", bias-corrected" * shown.corrected: (specs[0], other) for other in together
        }
    figure, axes = style.grid(len(measures), len(shocks), x=f"{capitalised(shown.periods)} after the shock")
    for panels, (variable, measure) in zip(axes, measures.items(), strict=True):
        panels[0].set_ylabel(capitalised(measure))
        for panel, shock in zip(panels, shocks, strict=True):
            for number, (label, case) in enumerate(lines.items()):
                band = f"{label}: {shown.method.band}" if len(lines) > 1 else shown.method.band
                path = centred(shown.estimates.response(*case, shock, variable))
                style.response(panel, path, label, band if len(lines) <= 3 else None, number)
            panel.set_title(f"{shown.label(shock)} \u2192 {shown.label(variable)}")
    return shown.figure(name, "Responses (shock \u2192 variable)", unit, figure, topics=["responses"])
