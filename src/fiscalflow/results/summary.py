"""What a study's `summary` module returns: its findings in words, and the numbers that are compared."""

from dataclasses import dataclass, field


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
