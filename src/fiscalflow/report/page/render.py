"""Filling the templates. Styles, script and figures all go into the one file."""

import base64
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fiscalflow.atomic import write_text
from fiscalflow.config.project import Project
from fiscalflow.exhibits.records import sentence, without_folders
from fiscalflow.exhibits.render.alignment import true_minus
from fiscalflow.report.notices import Notice
from fiscalflow.report.page.appendix import data_appendix
from fiscalflow.report.page.comparison import compare, in_words, like_published, significant
from fiscalflow.report.page.exhibit_groups import columns_of, exhibit_label
from fiscalflow.report.page.multipliers import multiplier_charts, warnings_on
from fiscalflow.report.page.study_view import StudyView
from fiscalflow.report.scorecard import Row, totals
from fiscalflow.report.study_results import StudyResults
from fiscalflow.report.verdicts import is_number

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
        _environment()
        .get_template("page.html")
        .render(
            kind=project.config.data,
            demo_seed=project.config.demo_seed,
            simulated=any(study.simulated for study in studies),
            studies=views,
            all_scored=[row for view in views for row in view.scored],
            charts=multiplier_charts(studies),
            brief_charts=multiplier_charts(studies, brief=True),
            data=data_appendix(project.layout, studies),
            problems=problems or {},
            notices=notices,
            whole=path == project.layout.report,
        )
    )
    write_text(path, page)


def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (columns_of, compare, in_words, like_published, sentence, significant, totals, true_minus)
    environment.filters |= {function.__name__: function for function in filters}
    environment.filters |= {
        "alike": _alike,
        "exhibit_label": exhibit_label,
        "image": _image,
        "short_title": lambda title: re.sub(r" \(\d{4}\)$", "", title),
        "flattened": _flattened,
        "without_folders": without_folders,
        "software_and_seed": _software_and_seed,
        "warnings_on": warnings_on,
    }
    environment.tests["finite"] = is_number
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals["asset"] = lambda name: (_TEMPLATES / name).read_text(encoding="utf-8")
    return environment


def _image(svg: str) -> str:
    """As an image, its text and identifiers stay out of the page."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.strip().encode()).decode('ascii')}"


def _alike(notices: Sequence[Notice]) -> list[list[Notice]]:
    """Those that cost the same."""
    groups: dict[str, list[Notice]] = {}
    for notice in notices:
        groups.setdefault(notice.cost, []).append(notice)
    return list(groups.values())


def _software_and_seed(built_from: Mapping[str, Any]) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in built_from["software"].items())
    return f"estimated with seed {built_from['seed']} and {versions}"


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", without_folders(json.dumps(value, ensure_ascii=False))
