"""A rule's details, read back from the estimates."""

import pandas as pd

from fiscalflow.periods import parse_periods
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.thams.specs import Spec


def regime_paths(estimates: Estimates, spec: Spec) -> pd.DataFrame:
    """Each quarter's probability of `regime_1`, `regime_2`, ... and of an `active` rule."""
    rows = estimates.details["regime_probabilities"]
    rows = rows[rows["spec"] == spec.name]
    return rows.set_axis(parse_periods(rows["period"].tolist()))


def flags_of(estimates: Estimates, spec: Spec) -> str:
    """Such as `mixing, empty`; nothing for a sound rule or a VAR."""
    return "" if spec.kind == "var" else estimates.details["samplers"].set_index("spec")["flags"][spec.name]
