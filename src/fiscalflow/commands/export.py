"""`fiscalflow export`: a study's figures and tables, drawn again for a paper from its stored estimates."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fiscalflow.errors import ConfigError
from fiscalflow.exhibits.records import Absent
from fiscalflow.exhibits.render.figure_options import FigureOptions
from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.exhibits.style import house_style
from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.staleness import require_current
from fiscalflow.pipeline.steps import Estimate
from fiscalflow.results.estimates import Estimates


@house_style()
def export(plan: Plan, name: str, chosen: Sequence[str], to: Path | None, options: FigureOptions) -> str:
    """Write the chosen exhibits, or all. Returns what to tell the user."""
    layout, study = plan.layout, plan.project.study(name)
    folder = (to or Path("exports", layout.data)) / name
    if folder.resolve() == layout.study(name).resolve():
        raise ConfigError(f"{folder} holds the run's own files. Choose another folder with --to.")
    require_current(Estimate(plan, name))
    estimates, panels = Estimates.load(layout.study(name)), Panels.load(layout.panels(name))
    listed = {e.name: e for e in study.module("exhibits").exhibits(estimates, panels, study.settings)}
    made = {key: exhibit for key, exhibit in listed.items() if not isinstance(exhibit, Absent)}
    for key in chosen:
        if isinstance(absent := listed.get(key), Absent):
            raise ConfigError(f"{key} of {name} cannot be made from these data: {absent.reason}")
        if key not in made:
            raise ConfigError(f"{name} has no exhibit '{key}'. Allowed: {', '.join(made)}.")
    if not made:
        raise ConfigError(f"{name} has no exhibits on these data. Its page in the report says why.")
    exhibits = [made[key] for key in dict.fromkeys(chosen or made)]
    summary = study.module("summary").summarise(estimates, panels, study.settings)
    write_exhibits(
        folder, exhibits, summary, estimates, panels.simulated, replace(options, exported=True), panels
    )
    told = f"Wrote {len(exhibits)} exhibit{'s' if len(exhibits) > 1 else ''} to {folder}."
    told += " They come from simulated data, and say so." if panels.simulated else ""
    inputs = [path for exhibit in exhibits for path in folder.glob(f"*/{exhibit.name}.tex")]
    return told + (f" In LaTeX: \\input{{{inputs[0].with_suffix('').as_posix()}}}" if inputs else "")
