"""`fiscalflow export`: a study's figures and tables, drawn again for a paper from its stored estimates."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fiscalflow.config.project import Project, Study
from fiscalflow.errors import ConfigError
from fiscalflow.exhibits.records import Absent
from fiscalflow.exhibits.render.figure_options import FigureOptions
from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.exhibits.style import house_style
from fiscalflow.fingerprints import file_digest
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates


@house_style()
def export(
    project: Project, name: str, chosen: Sequence[str], to: Path | None, options: FigureOptions
) -> str:
    """Write the chosen exhibits, or all. Returns what to tell the user."""
    layout, study = project.layout, project.study(name)
    folder = (to or Path("exports", layout.data)) / name
    if folder.resolve() == layout.study(name).resolve():
        raise ConfigError(f"{folder} holds the run's own files. Choose another folder with --to.")
    _check_current(project, study)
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


def _check_current(project: Project, study: Study) -> None:
    """Captions are written from today's settings, so those must be the ones that were estimated."""
    layout = project.layout
    remedy = f"Run 'fiscalflow run --data {layout.data} --study {study.name}' first"
    if not (layout.run_record(study.name).exists() and layout.panels(study.name).exists()):
        raise ConfigError(
            f"{layout.study(study.name)} has no estimates. {remedy}, or choose other data with --data."
        )
    built = json.loads(layout.run_record(study.name).read_text(encoding="utf-8"))["built_from"]
    now = study.settings.model_dump(mode="json", exclude={"jobs"})
    if (
        built["settings"] != now
        or built["seed"] != project.config.seed
        or built["panels_sha256"] != file_digest(layout.panels(study.name))
    ):
        raise ConfigError(
            f"The settings or data of {study.name} have changed since it was estimated. {remedy}."
        )
