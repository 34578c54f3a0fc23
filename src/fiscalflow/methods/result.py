"""What every method's `fit` returns."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.methods.base import Method
from fiscalflow.methods.data import run_on
from fiscalflow.methods.exhibits import Shown
from fiscalflow.methods.figures import figures
from fiscalflow.methods.headline import summary
from fiscalflow.methods.tables import tables
from fiscalflow.results.estimates import Estimates, Recorder
from fiscalflow.results.figure_options import FigureOptions
from fiscalflow.tasks import Streams

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Text(str):
    def __repr__(self) -> str:
        return str(self)  # so that a prompt or a notebook shows it as it is printed


@dataclass(frozen=True, repr=False)
class Result:
    """A method's estimates, as text, tables and figures."""

    method: Method
    _estimates: Estimates
    models: Mapping[str, Any]
    """Each unit's fitted model. A single frame's unit is `data`."""
    seed: int

    @classmethod
    def of(cls, method: Method, data: pd.DataFrame | Mapping[str, pd.DataFrame], seed: int = 1) -> "Result":
        if seed < 0:
            raise ConfigError(f"The seed is {seed}. Give a whole number from 0 up.")
        run, recorder = run_on(data, method), Recorder()
        outcomes = {task: run.fit(task, Streams(seed)) for task in run.tasks}
        run.gather(outcomes, recorder)
        models = {unit: outcome.model for unit, outcome in outcomes.items() if outcome.model is not None}
        return cls(method, recorder.finish(), models, seed)

    def __repr__(self) -> str:
        return f"<Result of {type(self.method).__name__}: tables {', '.join(self._frames)}>"

    @property
    def warnings(self) -> list[str]:
        """What a reader must know to trust the numbers."""
        return [note.text for note in self._estimates.notes if note.warning]

    def summary(self) -> str:
        """The finding in words, any warnings, and the main tables."""
        found = summary(self.method, self._shown)
        parts = [
            found.title,
            fill(found.answer, 100),
            *(fill(f"Warning: {w}", 100) for w in self.warnings),
        ]
        for table in tables(self.method, self._shown):
            assert table.display is not None
            parts.append("\n".join([table.title, table.display.to_string(index=False), *table.notes[1:]]))
        notes = dict.fromkeys(note.text for note in self._estimates.notes if not note.warning)
        return _Text("\n\n".join([*parts, "\n".join(fill(note, 100) for note in notes)]))

    def to_frame(self, table: str | None = None) -> pd.DataFrame:
        """A tidy table: by default the `responses`, or the `parameters` of a method that has no responses.

        The result's `repr` lists the others, such as `diagnostics`.
        """
        return self._frames[_chosen(table, list(self._frames), "table")].copy()

    def plot(self, figure: str | None = None) -> "Figure":
        """A matplotlib figure: by default the first of `figures`."""
        drawers = figures(self.method, self._shown)
        with _house_style():
            from fiscalflow.results import style
            from fiscalflow.results.fitting import fit_labels

            drawn = drawers[f"figure_{_chosen(figure, self.figures, 'figure')}"]().figure
            fit_labels(drawn)
            style.add_legend(drawn)
            drawn.draw_without_rendering()  # ticks take their style when they are first drawn
        return drawn

    @property
    def figures(self) -> list[str]:
        return [name.removeprefix("figure_") for name in figures(self.method, self._shown)]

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
        options = FigureOptions.of(for_paper, width, formats)
        shown, folder = self._shown, Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        self._estimates.save(
            folder,
            {"method": self.method.name, "settings": self.method.model_dump(mode="json"), "seed": self.seed},
        )
        with _house_style():
            from fiscalflow.results.writer import write_exhibits

            drawn = [*tables(self.method, shown), *(draw() for draw in figures(self.method, shown).values())]
            write_exhibits(folder, drawn, summary(self.method, shown), self._estimates, False, options)

    @property
    def _shown(self) -> Shown:
        return Shown(self.method, self._estimates, {})

    @property
    def _frames(self) -> dict[str, pd.DataFrame]:
        return self._estimates.tables


def _chosen(name: str | None, names: list[str], kind: str) -> str:
    if name is not None and name not in names:
        raise ConfigError(f"This result has no {kind} '{name}'. Allowed: {', '.join(names)}.")
    return name or names[0]


@contextmanager
def _house_style() -> Iterator[None]:
    """Our figure style, without changing the caller's own matplotlib settings."""
    import matplotlib as mpl

    with mpl.rc_context():
        from fiscalflow.results import style

        mpl.rcParams.update(style.SETTINGS)
        yield
