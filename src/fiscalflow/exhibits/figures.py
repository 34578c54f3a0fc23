"""The figures of any method's estimates."""

from collections.abc import Callable, Sequence
from functools import partial
from types import ModuleType

from fiscalflow.errors import ConfigError
from fiscalflow.exhibits import charts, style
from fiscalflow.exhibits.across_units import figures as comparisons
from fiscalflow.exhibits.across_units.comparison import Comparison
from fiscalflow.exhibits.across_units.views import Alone, views
from fiscalflow.exhibits.analyses import presenters
from fiscalflow.exhibits.records import Figure
from fiscalflow.exhibits.view import SPEC_LABELS, Drawers, ResultView
from fiscalflow.methods.base import Method
from fiscalflow.results.names import MANY_UNITS
from fiscalflow.words import capitalised

_SHOCKS_A_FIGURE = 3


def figures(
    method: Method, view: ResultView, only: ModuleType | None = None
) -> dict[str, Callable[[], Figure]]:
    """By file name, each drawn when it is called. `only` is the one analysis whose figures are wanted."""
    found: Drawers = {}
    for part in views(view):
        drawers = _of_units(method, part, only)
        if not only and not isinstance(part, Alone) and (compared := Comparison.of(part)):
            # The responses come first, unless there are too many units to draw each one's.
            side_by_side = comparisons.drawers(compared)
            drawers = side_by_side | drawers if len(part.diagnostics) > MANY_UNITS else drawers | side_by_side
        found |= {f"{name}_alone" if name in found else name: draw for name, draw in drawers.items()}
    return {name: partial(draw, name) for name, draw in found.items()}


def _of_units(method: Method, view: ResultView, only: ModuleType | None) -> Drawers:
    found: Drawers = {}
    for unit in view.units:
        own = {} if only else method.figures(view, unit)
        drawers = own if only or isinstance(view, Alone) else own | _response_figures(view, unit) | own
        for module in [only] if only else dict.fromkeys(presenters().values()):
            drawers |= {word: draw for word, draw in module.figures(view, unit).items() if word not in own}
        for word, draw in drawers.items():
            kind, _, part = word.partition(" ")
            name = f"figure_{kind}{view.suffixes[unit]}{f'_{part}' if part else ''}"
            found[name] = draw
    return found


def _response_figures(view: ResultView, unit: str) -> Drawers:
    rows = view.rows("responses", unit)
    shocks = list(rows["shock"].unique()) if len(rows) else []
    size = len(shocks) if len(shocks) <= _SHOCKS_A_FIGURE + 1 or "shock" in view.picked else _SHOCKS_A_FIGURE
    return {
        "responses" + (f" {part}" if len(shocks) > size else ""): partial(
            _responses, view, unit, shocks[start : start + size]
        )
        for part, start in enumerate(range(0, len(shocks), size or 1), start=1)
    }


def _responses(view: ResultView, unit: str, shocks: Sequence[str], name: str) -> Figure:
    """A row for each variable and a column for each shock, with a line for each case or each picked unit."""
    rows, together = view.rows("responses", unit), view.picked.get("unit", [])
    measures, specs = dict(zip(rows["variable"], rows["measure"], strict=True)), rows["spec"].unique()
    lines = {SPEC_LABELS.get(spec, view.line): (spec, unit) for spec in specs}
    if len(together) > len(style.COLOURS):
        raise ConfigError(f"{len(together)} units cannot be told apart. Pick at most {len(style.COLOURS)}.")
    if len(together) > 1:
        lines = {view.place(other): (specs[0], other) for other in together}
    figure, axes = style.grid(len(measures), len(shocks), x=view.after_the_shock)
    for panels, (variable, measure) in zip(axes, measures.items(), strict=True):
        panels[0].set_ylabel(capitalised(measure))
        for panel, shock in zip(panels, shocks, strict=True):
            paths = {label: view.estimates.response(*case, shock, variable) for label, case in lines.items()}
            charts.responses(panel, paths, view.method.band)
            panel.set_title(view.pair(shock, variable))
    return view.figure(name, "Responses (shock \u2192 variable)", unit, figure, topics=["responses"])
