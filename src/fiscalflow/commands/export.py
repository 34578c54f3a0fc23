"""`fiscalflow export`: a study's exhibits for a paper or a briefing note, drawn from its stored estimates."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from fiscalflow.config.layout import Layout
from fiscalflow.config.project import Study
from fiscalflow.errors import ConfigError
from fiscalflow.exhibits.records import Absent, Exhibit, Figure, Table
from fiscalflow.exhibits.render.figure_options import FigureOptions
from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.exhibits.style import house_style
from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.staleness import require_current
from fiscalflow.pipeline.steps import Estimate
from fiscalflow.report.briefing.content import briefing
from fiscalflow.report.briefing.excel import write_sheets
from fiscalflow.report.briefing.word import TEXT_WIDTH, write_document
from fiscalflow.report.study_results import StudyResults
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Summary
from fiscalflow.words import counted, listed

DOCUMENTS = ("docx", "xlsx")


@house_style()
def export(plan: Plan, name: str, chosen: Sequence[str], to: Path | None, options: FigureOptions) -> str:
    """Write the chosen exhibits, or all. Returns what to tell the user."""
    layout, study = plan.layout, plan.project.study(name)
    folder = (to or Path("exports", layout.data)) / name
    if folder.resolve() == layout.study(name).resolve():
        raise ConfigError(f"{folder} holds the run's own files. Choose another folder with --to.")
    if file := next((path for path in (folder, *folder.parents) if path.is_file()), None):
        raise ConfigError(f"{file} is a file, and an export goes in a folder. Choose another with --to.")
    require_current(Estimate(plan, name))
    stored = _Stored(study, Estimates.load(layout.study(name)), Panels.load(layout.panels(name)))
    told = []
    if documents := [kind for kind in options.formats if kind in DOCUMENTS]:
        paths = [folder / f"{name}.{kind}" for kind in documents]
        _write_briefing(layout, stored, chosen, paths, options.width)
        told.append(f"Wrote {listed(map(str, paths))}.")
    inputs: list[Path] = []
    if formats := tuple(kind for kind in options.formats if kind not in DOCUMENTS):
        exhibits = stored.exhibits(chosen)
        stored.write(folder, exhibits, replace(options, formats=formats, exported=True))
        told.append(f"Wrote {counted(len(exhibits), 'exhibit')} to {folder}.")
        inputs = [path for exhibit in exhibits for path in folder.glob(f"*/{exhibit.name}.tex")]
    if stored.panels.simulated:
        told.append("They come from simulated data, and say so.")
    if inputs:
        told.append(f"In LaTeX: \\input{{{inputs[0].with_suffix('').as_posix()}}}")
    return " ".join(told)


@dataclass
class _Stored:
    study: Study
    estimates: Estimates
    panels: Panels

    @cached_property
    def summary(self) -> Summary:
        return self.study.module("summary").summarise(self.estimates, self.panels, self.study.settings)

    def exhibits(self, chosen: Sequence[str]) -> list[Exhibit]:
        """Drawn afresh, since writing a figure changes it."""
        name, drawn = self.study.name, self.study.module("exhibits").exhibits
        every = {one.name: one for one in drawn(self.estimates, self.panels, self.study.settings)}
        made = {key: exhibit for key, exhibit in every.items() if not isinstance(exhibit, Absent)}
        for key in chosen:
            if isinstance(absent := every.get(key), Absent):
                raise ConfigError(f"{key} of {name} cannot be made from these data: {absent.reason}")
            if key not in made:
                raise ConfigError(f"{name} has no exhibit '{key}'. Allowed: {', '.join(made)}.")
        if not made:
            raise ConfigError(f"{name} has no exhibits on these data. Its page in the report says why.")
        return [made[key] for key in dict.fromkeys(chosen or made)]

    def write(self, folder: Path, exhibits: Sequence[Exhibit], options: FigureOptions) -> None:
        write_exhibits(
            folder, exhibits, self.summary, self.estimates, self.panels.simulated, options, self.panels
        )


def _write_briefing(
    layout: Layout, stored: _Stored, chosen: Sequence[str], paths: Sequence[Path], width: float | None
) -> None:
    """Of the chosen exhibits, or else of the headline figure and every table."""
    exhibits = stored.exhibits(chosen)
    if not chosen:
        figures = [one for one in exhibits if isinstance(one, Figure)]
        figures.sort(key=lambda one: one.name != stored.summary.headline_exhibit)
        exhibits = [*figures[:1], *(one for one in exhibits if isinstance(one, Table))]
    options = FigureOptions(for_paper=True, width=width or TEXT_WIDTH, formats=("png",), latex=False)
    with tempfile.TemporaryDirectory() as scratch:
        stored.write(Path(scratch), exhibits, options)
        note = briefing(StudyResults.load(layout, stored.study.name, Path(scratch)), layout.data)
        for path in paths:
            (write_document if path.suffix == ".docx" else write_sheets)(path, note)
