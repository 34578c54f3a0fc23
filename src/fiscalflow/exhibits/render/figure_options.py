"""How figures are to be written."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fiscalflow.errors import ConfigError

FORMATS = ("png", "pdf", "svg", "csv")
_PER_INCH = {"in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}
_NARROWEST, _WIDEST = 2, 20  # inches


@dataclass(frozen=True)
class FigureOptions:
    for_paper: bool = False
    """Leave out the title and the notes, and write them as a LaTeX caption instead."""
    width: float | None = None
    """In inches."""
    formats: tuple[str, ...] = ("png", "pdf")
    exported: bool = False
    """Have Matplotlib itself write every file, as it does for a paper, even with the title and notes."""
    latex: bool = True
    """Write tables and captions as LaTeX too."""

    @classmethod
    def of(
        cls,
        for_paper: bool = False,
        width: float | str | None = None,
        formats: str | Iterable[str] | None = None,
        also: Sequence[str] = (),
    ) -> "FigureOptions":
        """From what a user typed. For a paper, every format is written unless some are named.

        `also` are further formats that the caller writes itself.
        """
        if not formats:
            formats = FORMATS if for_paper else cls.formats
        named = formats if isinstance(formats, str) else ",".join(map(str, formats))
        chosen = tuple(dict.fromkeys(name.strip(" .").lower() for name in named.split(",")))
        for name in chosen:
            if name not in (allowed := (*FORMATS, *also)):
                raise ConfigError(f"Figures cannot be written as '{name}'. Allowed: {', '.join(allowed)}.")
        return cls(for_paper, None if width is None else _inches(width), chosen)


def _inches(width: float | str) -> float:
    given = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(in|cm|mm|pt)?\s*", str(width).lower())
    inches = float(given[1]) / _PER_INCH[given[2] or "in"] if given else 0
    if not _NARROWEST <= inches <= _WIDEST:
        raise ConfigError(
            f"The figures' width is '{width}'. Give {_NARROWEST} to {_WIDEST} inches, "
            "as a number of inches or with a unit: 5.5, 14cm, 90mm or 345pt."
        )
    return inches
