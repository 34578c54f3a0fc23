"""What a study's `exhibits` module yields."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fiscalflow.results.summary import Sketch

if TYPE_CHECKING:  # the closing lines of a run import this module, and must start quickly
    import matplotlib.figure
    import pandas as pd

# A sentence may start with a name in lower case or a footnote's mark, but not after "i.e." or "vs.".
# None ends with "U.S." or "et al.".
_BETWEEN = re.compile(r"(?<=[.!?])(?<![A-Z]\.[A-Z]\.)(?<!\bal\.) (?=[A-Z0-9])|(?<=[\w)]{3}\.) ")
SIMULATED_MARK = " (simulated data)"
PAGE_PATHS = "table_page_paths"
"""The CSV file with the paths on all of a study's pages."""
_FOLDERS = re.compile(r"""(?<![^\s'"(\[])(?:[A-Za-z]:\\|/)(?:[^/\\\s](?:(?![.,;:] )[^/\\\n])*(?<! )[/\\])+""")


@dataclass(frozen=True, kw_only=True)
class Exhibit:
    name: str
    """The file's stem: `table_3` or `figure_5` for the paper's own, with a suffix for a variant
    (`table_3_latest`), and a word for one that the paper lacks (`figure_multipliers`)."""
    title: str
    """Without the number, which comes from the name."""
    specs: tuple[str, ...] = ()
    """The specifications shown. Their notes and warnings are printed under the exhibit."""
    units: tuple[str, ...] = ()
    """If given, only the notes on these states or countries are printed."""
    unrelated: tuple[str, ...] = ()
    """The topics of those notes and warnings that do not concern what is shown."""
    notes: tuple[str, ...] = ()
    panels: tuple[str, ...] = ()
    """The panels whose series are credited, if they are not those of its specifications."""
    group: str = ""
    """The page shows exhibits with the same group, such as `Country sheets`, one at a time under that name.
    By default `table_3_latest` goes with `table_3`."""
    choice: str = ""
    """Its name in the group's chooser, such as `Austria`. By default it comes from the exhibit's name."""

    @property
    def heading(self) -> str:
        number = number_of(self.name)
        return f"{number}. {self.title}" if number else self.title


def sentences(text: str) -> list[str]:
    return [part for part in _BETWEEN.split(text.strip()) if part]


def first_sentence(text: str) -> str:
    return "".join(sentences(" ".join(text.split()))[:1])


def sentence(text: str) -> str:
    text = text.strip()
    return text if text.endswith((".", "!", "?")) else f"{text}."


def without_folders(text: str) -> str:
    """A data file's absolute path becomes its name: the rest means nothing to a reader of the exhibit."""
    return _FOLDERS.sub("", text)


def number_of(name: str) -> str:
    """`Table 3` for `table_3_latest`, and nothing for an exhibit that the paper lacks."""
    kind, number, *_ = [*name.split("_"), ""]
    return (
        f"{kind.capitalize()} {number.capitalize()}"
        if re.fullmatch(r"[a-zA-Z]?\d{1,2}[a-z]?", number)
        else ""
    )


@dataclass(frozen=True, kw_only=True)
class Table(Exhibit):
    """A table of plain text and numbers. The index is not written."""

    frame: "pd.DataFrame"
    """What the CSV file and the workbook hold: numbers as numbers."""
    display: "pd.DataFrame | None" = None
    """What LaTeX and the page show, if that differs: cells such as `-0.78* (5)`."""
    decimals: int = 2
    compares: str = ""
    """The heading of a column that names methods or alternatives, which a briefing note sets side by side."""


@dataclass(frozen=True, kw_only=True)
class Figure(Exhibit):
    """A figure from `style.grid`. The writer adds the title and the notes."""

    figure: "matplotlib.figure.Figure"
    numbers: "pd.DataFrame | None" = None
    """What its CSV file holds. By default the lines, bands, bars and points are read from the axes."""


@dataclass(frozen=True, kw_only=True)
class Page(Exhibit):
    """One state's or country's sheet. The report sets it as text, and its files are those of a figure."""

    unit: str
    paragraphs: tuple[str, ...]
    charts: tuple[Sketch, ...]
    band: str = ""
    """What the curves' bands are, such as `68% confidence band`."""


@dataclass(frozen=True, kw_only=True)
class Absent(Exhibit):
    """One of the paper's exhibits that cannot be made from these data."""

    reason: str
    variables: tuple[str, ...] = ()
    """The series that are lacking, for the states or countries in `units`."""
