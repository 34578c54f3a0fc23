"""Filling the templates. Styles, script and figures all go into the one file."""

import base64
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fiscalflow.atomic import write_text
from fiscalflow.config.project import Project
from fiscalflow.config.providers import PROVIDERS
from fiscalflow.exhibits.records import sentence, without_folders
from fiscalflow.exhibits.render.alignment import true_minus
from fiscalflow.report.notices import Notice
from fiscalflow.report.page.appendix import data_appendix
from fiscalflow.report.page.comparison import compare, in_words, like_published
from fiscalflow.report.page.coverage import coverage_picture
from fiscalflow.report.page.exhibit_groups import columns_of, exhibit_label
from fiscalflow.report.page.multipliers import multiplier_charts, warnings_on
from fiscalflow.report.page.overview import lines_of, overview, without_figure
from fiscalflow.report.page.study_view import StudyView
from fiscalflow.report.scorecard import Row, totals
from fiscalflow.report.study_results import StudyResults
from fiscalflow.report.verdicts import is_number
from fiscalflow.words import capitalised, listed, number

_TEMPLATES = Path(__file__).parents[1] / "templates"


def write_page(
    path: Path,
    project: Project,
    studies: Sequence[StudyResults],
    scorecard: Sequence[Row],
    problems: Mapping[str, Sequence[str]] | None = None,
    notices: Sequence[Notice] = (),
) -> None:
    """`problems` makes it the page of a failed run: each study or job that is left out, and why."""
    views = [StudyView(study, scorecard) for study in studies]
    page = (
        environment()
        .get_template("page.html")
        .render(
            kind=project.config.data,
            demo_seed=project.config.demo_seed,
            simulated=any(study.simulated for study in studies),
            studies=views,
            all_scored=[row for view in views for row in view.scored],
            charts=multiplier_charts([(study, study.summary.multipliers) for study in studies]),
            overview=overview(studies),
            built=date.today().isoformat(),
            data=data_appendix(project.layout, studies),
            coverage=coverage_picture(project) if path == project.layout.report else None,
            problems=problems or {},
            notices=notices,
            builds=_builds(studies),
            whole=path == project.layout.report,
        )
    )
    write_text(path, page)


def environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters: tuple[Any, ...] = (
        columns_of,
        compare,
        in_words,
        like_published,
        sentence,
        totals,
        true_minus,
    )
    filters += (capitalised, lines_of, listed, number, without_figure)
    environment.filters |= {function.__name__: function for function in filters}
    environment.filters |= {
        "alike": _alike,
        "exhibit_label": exhibit_label,
        "image": _image,
        "short_title": lambda title: re.sub(r" \(\d{4}\)$", "", title),
        "flattened": _flattened,
        "without_folders": without_folders,
        "percent": lambda share: f"{100 * share:g}%",
        "provider_name": _provider_name,
        "warnings_on": warnings_on,
    }
    environment.tests["finite"] = is_number
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals["asset"] = lambda name: (_TEMPLATES / name).read_text(encoding="utf-8")
    return environment


def _image(svg: str) -> str:
    """As an image, its text and identifiers stay out of the page."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.strip().encode()).decode('ascii')}"


def _provider_name(provider: str) -> str:
    if provider in PROVIDERS:
        return PROVIDERS[provider].agency.name
    return "Own file" if provider == "user" else "Archive file"


def _alike(notices: Sequence[Notice]) -> list[list[Notice]]:
    """Those that cost the same."""
    groups: dict[str, list[Notice]] = {}
    for notice in notices:
        groups.setdefault(notice.cost, []).append(notice)
    return list(groups.values())


def _builds(studies: Sequence[StudyResults]) -> dict[str, list[str]]:
    """The seed and software in words, and the titles of the studies that were estimated with them."""
    builds: dict[str, list[str]] = {}
    for study in studies:
        built = study.run["built_from"]
        versions = listed(f"{name} {version}" for name, version in built["software"].items())
        builds.setdefault(f"estimated with seed {built['seed']}, on {versions}", []).append(
            study.summary.title
        )
    return builds


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", without_folders(json.dumps(value, ensure_ascii=False))
