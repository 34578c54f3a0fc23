"""report.html: one file that opens offline."""

import base64
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fiscalflow.atomic import write_text
from fiscalflow.report.results import StudyResults


def write_page(path: Path, studies: Sequence[StudyResults]) -> None:
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters["embedded"] = lambda file: base64.b64encode(file.read_bytes()).decode()
    write_text(path, environment.get_template("page.html").render(studies=studies))
