"""A note, warning or skip as a record. Code reads its fields, and only people read its words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

MISSING = "missing"
"""The kind of a note or skip whose `variables` are absent or too short for its `units`."""


@dataclass(frozen=True)
class Note:
    """What must be said wherever a specification's results are shown. A warning also opens the report."""

    text: str
    """What the reader of the numbers should know."""
    kind: str = ""
    """What sort of remark it is, such as `outlier` or `left_out`."""
    remedy: str = ""
    """The setting that cures it, for whoever runs the study."""
    variables: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    """The states or countries that it names."""
    periods: tuple[str, ...] = ()
    spec: str = ""
    warning: bool = False
    unit: str = ""
    """The state or country beside whose results it belongs, or empty for all."""
    topic: str = ""
    """A name by which an exhibit that it does not concern can leave it out."""
    variant: str = ""
    """The variant whose title leads the text wherever it is shown. Estimation knows only its name."""

    @classmethod
    def of(cls, note: "Note | str | Mapping[str, Any]") -> "Note":
        """From plain words, as a user's method gives them, or from the fields that JSON holds."""
        if isinstance(note, Mapping):
            fields: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in note.items()}
            return cls(**fields)
        if isinstance(note, Message):
            return note.note
        return cls(note) if isinstance(note, str) else note

    @classmethod
    def lacking(cls, text: str, series: Iterable[tuple[str, str]]) -> "Note":
        """What it costs that these series, each a variable and a unit, are absent or too short."""
        pairs = list(series)
        variables, units = (tuple(dict.fromkeys(pair[at] for pair in pairs)) for at in (0, 1))
        return cls(text, MISSING, variables=variables, units=units)

    def titled(self, labels: Mapping[str, str]) -> Self:
        """As it is shown, given the study's words for its names."""
        lead = f"{labels.get(self.variant, self.variant)}: " if self.variant else ""
        return replace(self, text=lead + self.text, variant="")

    @property
    def message(self) -> str:
        """The text and then the remedy, as the terminal and Python give them."""
        return f"{self.text} {self.remedy}" if self.remedy else self.text


class Message(str):
    """A note as text, for programs that expect that. `Note.of` gives the record back."""

    note: Note

    def __new__(cls, note: Note) -> Self:
        self = super().__new__(cls, note.message)
        self.note = note
        return self

    def __reduce__(self) -> tuple[type[Self], tuple[Note]]:
        return type(self), (self.note,)
