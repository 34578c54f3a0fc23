"""A study's variants share its files. Each is a specification there, and its details carry its name."""

from dataclasses import replace

import pandas as pd

from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.from_yaml.settings import Settings


def part_of(estimates: Estimates, settings: Settings, variant: str = "") -> Estimates:
    """The estimates of one variant, or of the study's own settings, as if they had been run alone."""

    def split(name: str) -> tuple[str, str]:
        """A stored name as its variant and what it was called there."""
        head, _, rest = name.partition(".")
        return (head, rest or settings.method) if head in settings.variants else ("", name)

    def rows(frame: pd.DataFrame) -> pd.DataFrame:
        names = {spec: split(spec)[1] for spec in frame["spec"].unique() if split(spec)[0] == variant}
        kept = frame[frame["spec"].isin(names)]
        return kept.assign(spec=kept["spec"].map(names))

    return Estimates(
        rows(estimates.responses),
        rows(estimates.parameters),
        {split(name)[1]: table for name, table in estimates.details.items() if split(name)[0] == variant},
        [replace(n, spec=split(n.spec)[1]) for n in estimates.notes if split(n.spec)[0] == variant],
        estimates.skipped,
    )
