"""What the top of the page says about the data of this run."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Notice:
    kind: Literal["missing", "frozen", "note"]
    subject: str
    """The file or series, such as `fred/TXUR.csv`."""
    detail: str = ""
    """Why it is missing, or since when it is frozen."""
    cost: str = ""
    """What was left out for want of it, such as `Canova and Pappa's Table 5`."""
    link: str = ""
    """Where a browser can fetch it."""
