"""What a result and each of its analyses offer: text, HTML, tables, figures and files."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from pathlib import Path
from textwrap import fill
from types import ModuleType

import matplotlib.figure
import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.exhibits import style
from fiscalflow.exhibits.across_units.views import Alone, showing
from fiscalflow.exhibits.analyses import presenters
from fiscalflow.exhibits.figures import figures
from fiscalflow.exhibits.findings import summary
from fiscalflow.exhibits.labels import fit_labels
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.render.figure_options import FigureOptions
from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.exhibits.tables import tables
from fiscalflow.exhibits.view import Names, ResultView
from fiscalflow.fitting.analyses import robustness
from fiscalflow.fitting.analyses.catalogue import ON_REQUEST
from fiscalflow.methods.base import Method
from fiscalflow.results.estimates import Estimates


class _Text(str):
    def __repr__(self) -> str:
        return str(self)  # so that a prompt or a notebook shows it as it is printed


@dataclass(frozen=True, repr=False)
class Displayable:
    method: Method
    _estimates: Estimates
    seed: int

    def _with(self, *tables: str) -> Estimates:
        """The estimates, with these tables too if they are only worked out on request."""
        return self._estimates

    def _everything(self) -> Estimates:
        return self._with(*ON_REQUEST)

    def _text(self) -> tuple[str, str, list[Table]]:
        """The title, the finding and the main tables."""
        wanted = (name for name, kind in ON_REQUEST.items() if kind.in_summary)
        view = ResultView(self.method, self._with(*wanted), {})
        found = summary(self.method, view)
        return found.title, found.answer, self._tables(view)

    def _tables(self, view: ResultView) -> list[Table]:
        return list(tables(self.method, view))

    def _figures(self, view: ResultView) -> dict[str, Callable[[], Figure]]:
        return figures(self.method, view)

    @property
    def warnings(self) -> list[str]:
        """What a reader must know to trust the numbers."""
        return [note.message for note in self._estimates.notes if note.warning]

    @property
    def notes(self) -> list[str]:
        """The definitions and assumptions behind the numbers."""
        return list(dict.fromkeys(note.text for note in self._with("multipliers").notes if not note.warning))

    def summary(self) -> str:
        """The finding in words, any warnings, and the main tables."""
        title, finding, main = self._text()
        parts = [title, fill(finding, 100), *(fill(f"Warning: {text}", 100) for text in self.warnings)]
        for table in main:
            assert table.display is not None
            notes = (fill(note, 100) for note in table.notes[1:])
            parts.append("\n".join([table.title, table.display.to_string(index=False), *notes]))
        return _Text("\n\n".join([*parts, "\n".join(fill(note, 100) for note in self.notes)]))

    def _repr_html_(self) -> str:
        title, finding, main = self._text()
        parts = [f"<h3>{escape(title)}</h3>", f"<p>{escape(finding)}</p>"]
        parts += [f"<p><strong>Warning.</strong> {escape(text)}</p>" for text in self.warnings]
        for table in main:
            assert table.display is not None
            parts += [f"<h4>{escape(table.title)}</h4>", table.display.to_html(index=False, border=0)]
            parts.append(f"<p><small>{escape(' '.join(table.notes[1:]))}</small></p>")
        parts.append(f"<p><small>{escape(' '.join(self.notes))}</small></p>")
        # Jupyter would otherwise typeset whatever stands between two dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes."""
        return [
            name.removeprefix("figure_")
            for name in self._figures(ResultView(self.method, self._everything(), {}))
        ]

    def plot(
        self, figure: str | None = None, *, shocks: Names = None, variables: Names = None, units: Names = None
    ) -> "matplotlib.figure.Figure":
        """A matplotlib figure, which a notebook displays: by default the first of `figures`.

        Args:
            shocks: Draw only these shocks.
            variables: Draw only these variables.
            units: Draw these states or countries. The responses of several are drawn together.
        """
        estimates = self._everything() if figure else self._estimates
        drawers = self._figures(ResultView(self.method, estimates, {}).picking(shocks, variables, units))
        names = [name.removeprefix("figure_") for name in drawers]
        if figure and figure not in names:  # the kind alone, without a unit or a part's number
            figure = next((name for name in names if name.startswith(f"{figure}_")), figure)
        name = chosen(figure, names, "figure")
        if not isinstance(units, str) and len(units or ()) > 1 and not name.startswith("responses"):
            raise ConfigError(f"The figure '{name}' shows one unit at a time. Give one under 'units'.")
        with style.house_style():
            return finished(drawers[f"figure_{name}"]().figure)

    def save(
        self,
        folder: str | Path,
        *,
        for_paper: bool = False,
        width: float | str | None = None,
        formats: Sequence[str] | None = None,
    ) -> None:
        """Write the files that a study has: estimates, tables as CSV and LaTeX, figures as PNG and PDF.

        Args:
            for_paper: Leave the title and notes out of each figure, and write its LaTeX caption beside it.
            width: The figures' width, in inches or as text such as `12cm`.
            formats: The figures' files, among `png`, `pdf`, `svg` and `csv`, which holds their numbers.
        """
        options, estimates = FigureOptions.of(for_paper, width, formats), self._everything()
        view, folder = ResultView(self.method, estimates, {}), Path(folder)
        if file := next((path for path in (folder, *folder.parents) if path.is_file()), None):
            raise ConfigError(f"{file} is a file, and a result is saved in a folder. Give another name.")
        folder.mkdir(parents=True, exist_ok=True)
        settings = self.method.model_dump(mode="json")
        estimates.save(folder, {"method": self.method.name, "settings": settings, "seed": self.seed})
        with style.house_style():
            drawn = [*self._tables(view), *(draw() for draw in self._figures(view).values())]
            write_exhibits(folder, drawn, summary(self.method, view), estimates, False, options)


@dataclass(frozen=True, repr=False)
class Analysis(Displayable):
    """A scenario, a forecast or a comparison of alternatives."""

    _table: str

    @property
    def _module(self) -> ModuleType:
        return presenters()[self._table]

    def __repr__(self) -> str:
        return self.summary()

    @property
    def notes(self) -> list[str]:
        """The definitions and assumptions behind the numbers. Those on the size of shocks do not apply."""
        others = {note.text for note in self._estimates.notes if note.topic in ("responses", "parameters")}
        return [text for text in super().notes if text not in others or self._table == robustness.TABLE]

    def to_frame(self) -> pd.DataFrame:
        """Its tidy table."""
        rows = self._estimates.details[self._table]
        return rows.drop(columns=["role", "compared"], errors="ignore")

    def _text(self) -> tuple[str, str, list[Table]]:
        whole = ResultView(self.method, self._estimates, {})
        view = showing(whole, self._table)
        alone = ", alone and not pooled" if isinstance(view, Alone) else ""
        findings = (
            f"{view.sample(unit)}{alone}. {self._module.finding(view, unit)}"
            for unit in view.units_with(self._table)
        )
        return self.method.title, " ".join(findings), self._tables(whole)

    def _tables(self, view: ResultView) -> list[Table]:
        return list(self._module.tables(showing(view, self._table)))

    def _figures(self, view: ResultView) -> dict[str, Callable[[], Figure]]:
        return figures(self.method, showing(view, self._table), only=self._module)


def chosen(name: str | None, names: list[str], kind: str) -> str:
    if not names:
        raise ConfigError(f"There is no {kind} of this result, or of the shocks, variables and units picked.")
    if name is not None and name not in names:
        raise ConfigError(f"This result has no {kind} '{name}'. Allowed: {', '.join(names)}.")
    return name or names[0]


def finished(figure: matplotlib.figure.Figure) -> matplotlib.figure.Figure:
    """With its labels fitted and its legend, ready for a notebook to display. Call it in the house style."""
    fit_labels(figure)
    style.add_legend(figure)
    figure.draw_without_rendering()  # ticks take their style when they are first drawn
    vars(figure)["_repr_png_"] = partial(_as_png, figure)  # pyplot, which would display it, is not involved
    return figure


def _as_png(figure: "matplotlib.figure.Figure") -> bytes:
    with style.house_style(), io.BytesIO() as picture:
        figure.savefig(picture, format="png", dpi=110, bbox_inches="tight")
        return picture.getvalue()
