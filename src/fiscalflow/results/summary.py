"""What a study's `summary` module returns: its findings in words, and the numbers that are compared."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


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
    """Whether the report's opening chart shows it. Mark one for each instrument, or the first is taken."""


@dataclass(frozen=True)
class Curve:
    """A line of a `Sketch`, perhaps with a band."""

    label: str
    x: list[float]
    y: list[float]
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)

    @classmethod
    def of(cls, label: str, path: "pd.DataFrame", band: bool = True) -> "Curve":
        """From `estimate`, `lower` and `upper` over a numeric index, as `Estimates.response` gives them."""
        columns = ("estimate", "lower", "upper") if band else ("estimate",)
        return cls(label, path.index.tolist(), *(path[column].tolist() for column in columns))


@dataclass(frozen=True)
class Sketch:
    """The small figure beside a study's answer in the report's brief: one panel, of up to three curves."""

    title: str
    """What is drawn and in what units, in under ten words."""
    x_label: str
    curves: list[Curve]


@dataclass(frozen=True)
class Summary:
    title: str
    """Such as `Blanchard and Perotti (2002)`."""
    question: str
    answer: str
    """Two or three sentences, generated from the estimates."""
    headlines: dict[str, float] = field(default_factory=dict)
    """A few labelled numbers; a refresh reports which of them moved."""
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
