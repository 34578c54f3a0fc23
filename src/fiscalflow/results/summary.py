"""What a study's `summary` module returns: its findings in words, and the numbers that are compared."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from fiscalflow.words import capitalised, listed, number

if TYPE_CHECKING:
    import pandas as pd

_MOST_IN_A_SENTENCE = 2


@dataclass(frozen=True)
class Headline:
    """One of the few numbers by which a study is known, with all that a reader needs to quote it."""

    quantity: str
    """Such as `the multiplier of purchases over 2 years`. It names no date, so two runs can be matched."""
    estimate: float
    lower: float | None = None
    upper: float | None = None
    level: float | None = None
    """The band's coverage, such as 0.68."""
    unit: str = ""
    """The state's or country's code, or `pooled`."""
    measure: str = ""
    """Its units of measure, such as `percent`."""
    sample: str = ""
    """Such as `2000Q1 to 2023Q2, without 2020-21`."""
    reliable: bool = True
    """No sentence quotes a number that is not."""
    spec: str = ""
    leads: bool = True
    """False for one unit among many, or a lesser number: a refresh follows it, but no brief quotes it."""
    label: str = ""
    """Its key in `Summary.headlines`, which no other number of the study has. By default, the quantity."""
    draws: float = 0
    """If the estimate is itself a median or mean of random draws, their effective number. It is 0 for one
    that no seed changes, such as least squares. A comparison judges the noise of the draws by it."""

    @classmethod
    def of(cls, quantity: str, row: "Mapping[str, Any] | pd.Series", **about: Any) -> "Headline":
        """From a tidy table's row: its numbers, and whichever it has of the fields of the same name."""
        ends = [float(row.get(end, math.nan)) for end in ("lower", "upper")]
        given: dict[str, Any] = {name: row[name] for name in ("unit", "measure", "spec") if name in row}
        if all(map(math.isfinite, ends)):
            given |= {"lower": ends[0], "upper": ends[1]}
        given["reliable"] = bool(row.get("reliable", True))
        return cls(quantity, float(row["estimate"]), **given | about)

    @property
    def key(self) -> str:
        return self.label or self.quantity

    @property
    def band(self) -> str:
        """Such as `68% band 0.10 to 0.90`."""
        if self.lower is None or self.upper is None:
            return ""
        level = f"{100 * self.level:g}% " if self.level else ""
        return f"{level}band {number(self.lower)} to {number(self.upper)}"

    @property
    def in_words(self) -> str:
        """Such as `0.46 (68% band 0.10 to 0.90)`."""
        return number(self.estimate) + (f" ({self.band})" if self.band else "")


@dataclass(frozen=True)
class Score:
    """Our counterpart of one row of `config/published/<study>.csv`. It never holds the published value."""

    exhibit: str
    item: str
    estimate: float | None
    """None if there is none; the note then says why."""
    lower: float | None = None
    upper: float | None = None
    comparable: bool = True
    """False for another quantity than the paper's, or a sample with under half of the paper's periods."""
    note: str = ""
    """How the data or method differ from the paper's: substitute series, other window, data revision."""
    spec: str = ""


@dataclass(frozen=True)
class Multiplier:
    """One row of the view that sets the papers' multipliers side by side."""

    instrument: str
    """`spending` (a rise) or `tax` (a rise, so negate the response to a cut)."""
    economy: str
    sample: str
    horizon: str
    definition: str
    estimate: float
    lower: float | None = None
    upper: float | None = None
    spec: str = ""
    unrelated: tuple[str, ...] = ()
    """The topics of the specification's warnings that do not concern it."""
    in_brief: bool = False
    """Whether the report's opening chart shows it. If no row is marked, it shows the cumulative multipliers
    over two years, or failing those the first row for each instrument."""
    level: float | None = None
    """The band's coverage, such as 0.68."""
    years: float | None = None
    """Of a cumulative multiplier, the years that it sums over. None for a peak or any other ratio."""
    unit: str = ""
    """The state's or country's code, or `pooled`."""
    latest: bool = False
    """True if it carries a paper's estimate on to the latest data."""
    reliable: bool = True
    standard_error: float | None = None
    """If the band is the normal one that this gives, the brief can draw it at another level."""


@dataclass(frozen=True)
class Curve:
    """A line of a `Sketch`, perhaps with a band."""

    label: str
    x: list[float]
    y: list[float]
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    look: Literal["own", "data", "pale", "dotted"] = "own"
    """A colour of its own, black, or one of two greys. Grey lines may run off the scale."""
    reliable: list[bool] = field(default_factory=list)
    """For each point. From the first that is not, the line is grey and has no band."""

    @classmethod
    def of(cls, label: str, path: "pd.DataFrame", band: bool = True, **more: Any) -> "Curve":
        """From `estimate`, `lower` and `upper` over a numeric index, as `Estimates.response` gives them."""
        columns = ("estimate", "lower", "upper") if band else ("estimate",)
        if "reliable" in path:
            more["reliable"] = path["reliable"].ne(False).tolist()
        return cls(label, path.index.tolist(), *(path[column].tolist() for column in columns), **more)

    @property
    def is_grey(self) -> bool:
        return self.look in ("pale", "dotted")

    def as_drawn(self) -> list["Curve"]:
        """Itself, or its reliable part and a grey one."""
        if all(self.reliable):
            return [self]
        end = self.reliable.index(False)
        start = max(end - 1, 0)
        return [
            Curve(self.label, self.x[:end], self.y[:end], self.lower[:end], self.upper[:end], self.look),
            Curve("Not reliable", self.x[start:], self.y[start:], look="pale"),
        ]


@dataclass(frozen=True)
class Sketch:
    """A chart of one panel, as beside a study's answer in the brief. Up to six curves have a colour."""

    title: str
    """What is drawn and in what units, in under ten words."""
    x_label: str
    curves: list[Curve]
    y_label: str = ""
    """The units, if the title does not give them."""

    @property
    def drawn(self) -> list[Curve]:
        """The lines to draw. One that fills the gaps in the data runs on beneath them, so the two meet."""
        lines = [part for curve in self.curves for part in curve.as_drawn()]
        if [line.look for line in lines] == ["data", "pale"] and lines[0].x == lines[1].x:
            whole = [gap if math.isnan(y) else y for y, gap in zip(lines[0].y, lines[1].y, strict=True)]
            lines[1] = replace(lines[1], y=whole)
        return lines

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Sketch":
        return cls(**{**fields, "curves": [Curve(**curve) for curve in fields["curves"]]})


class _FromNumbers(dict[str, float]):
    """Headlines that were not given, and so follow `numbers` when those are replaced."""


@dataclass(frozen=True)
class Summary:
    title: str
    """Such as `Blanchard and Perotti (2002)`."""
    question: str
    answer: str
    """Two or three sentences, generated from the estimates."""
    headlines: dict[str, float] = field(default_factory=dict)
    """Labelled numbers with no band or units. By default, the estimates of `numbers`."""
    multipliers: list[Multiplier] = field(default_factory=list)
    scores: list[Score] = field(default_factory=list)
    picker_specs: list[str] = field(default_factory=list)
    """The specifications whose responses the page offers by state or country."""
    band: str = ""
    """What `lower` to `upper` is in the picker and the multipliers, such as `68% posterior band`."""
    horizons: dict[str, str] = field(default_factory=dict)
    """Specification -> what its horizons count, such as `Years`."""
    labels: dict[str, str] = field(default_factory=dict)
    """Words for the names of specifications, shocks, variables and pooled units: `gdp` -> `Output`."""
    score_basis: str = ""
    """What a reader of the scorecard's totals must know about the estimates that were scored."""
    position: int = 100
    """Papers with a lower one come first in the report, unless the setting `studies` gives the order."""
    plain_answer: str = ""
    """For the report's brief: one or two plain sentences of 35 words at most. By default, from `answer`."""
    trust: str = ""
    """How far to trust it, in 20 words at most. The brief adds the counts of scores and warnings itself."""
    headline_exhibit: str = ""
    """The name of the exhibit that opens the study's view. By default, the first figure."""
    sketch: Sketch | None = None
    """By default, the first panel of the headline exhibit, or of the first figure."""
    numbers: list[Headline] = field(default_factory=list)
    """The headline numbers, the chief one first. The closing lines, the brief and a refresh quote them."""
    quote_for: str = ""
    """An economy, such as `the US`, for which the brief recommends this study's first charted multiplier."""
    panels: dict[str, list[str]] = field(default_factory=dict)
    """Specification -> the panels that it reads, whose series are credited under its exhibits.
    By default, the panel of the same name, or else all of them."""

    def __post_init__(self) -> None:
        if len({one.key for one in self.numbers}) < len(self.numbers):
            raise ValueError(f"Two headline numbers share a label: {[one.key for one in self.numbers]}")
        if not self.headlines or isinstance(self.headlines, _FromNumbers):
            known = _FromNumbers({n.key: n.estimate for n in self.numbers if math.isfinite(n.estimate)})
            object.__setattr__(self, "headlines", known)

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Summary":
        """From what exhibits.json holds under `summary`."""
        kinds = {"scores": Score, "multipliers": Multiplier, "numbers": Headline}
        records: dict[str, Any] = {
            name: [kind(**row) for row in fields.get(name, ())] for name, kind in kinds.items()
        }
        sketch = fields.get("sketch")
        return cls(**{**fields, **records, "sketch": sketch and Sketch.from_json(sketch)})

    @property
    def quoted(self) -> list[Headline]:
        """A record for each of `headlines`. It is bare if the study gave only a label and a number."""
        records = {(one.key, one.estimate): one for one in self.numbers}
        return [records.get(pair) or Headline(*pair) for pair in self.headlines.items()]

    @property
    def leading(self) -> list[Headline]:
        """The numbers that a brief may quote."""
        return [one for one in self.quoted if one in self.numbers and one.leads and one.reliable]

    @property
    def short_answer(self) -> str:
        """The plain answer, or else the leading numbers in a sentence. It is empty if there is neither."""
        clauses = [f"{one.key} is {one.in_words}" for one in self.leading[:_MOST_IN_A_SENTENCE]]
        return self.plain_answer or (f"{capitalised(listed(clauses))}." if clauses else "")
