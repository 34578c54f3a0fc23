"""A study's tidy series with their origins, and their parquet file."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

import pandas as pd

from fiscalflow.config.catalogue import Kind, Variable
from fiscalflow.config.user_files import USER_CITATION
from fiscalflow.parquet import read_parquet, write_parquet


@dataclass(frozen=True)
class Origin:
    """Where one variable's values for some states or countries came from."""

    variable: str
    areas: list[str]
    title: str
    kind: Kind | None
    units: str
    provider: str
    code: str
    file: str
    citation: str
    note: str = ""
    simulated: bool = False
    sha256: str = ""
    retrieved: str = ""
    warning: str = ""
    """A doubt about the values, which every result that reads them must show."""
    users_name: str = ""
    """For a series from the user's own files, its name in the note that lists them."""
    conversion: str = ""
    """How the published values became these."""

    @property
    def agency(self) -> str:
        """Who published it, or the name of a user's file that does not say."""
        return Path(self.file).name if self.citation in ("", USER_CITATION) else self.citation


@dataclass(frozen=True)
class TidySeries:
    """`rows` has the columns `unit, period, variable, value`, in the catalogue's units."""

    rows: pd.DataFrame
    origins: list[Origin]
    splices: dict[str, Variable] = field(default_factory=dict)
    """The variables that are to be joined from others among the rows."""

    def save(self, path: Path) -> None:
        splices = {name: variable.model_dump() for name, variable in self.splices.items()}
        write_parquet(path, self.rows, {"origins": [asdict(one) for one in self.origins], "splices": splices})

    @classmethod
    def load(cls, path: Path) -> "TidySeries":
        rows, metadata = read_parquet(path)
        splices = {name: Variable(**entry) for name, entry in metadata.get("splices", {}).items()}
        return cls(rows, [Origin(**origin) for origin in metadata["origins"]], splices)
