"""Series that move far more than the other units' do. No test of one unit by itself can see that."""

from collections.abc import Mapping, Sequence

import pandas as pd

from fiscalflow.methods.base import Method
from fiscalflow.notes import Note
from fiscalflow.results.names import MANY_UNITS

_FAR_MORE = 3


def erratic(method: Method, frames: Mapping[str, pd.DataFrame], logs: Sequence[str]) -> dict[str, list[Note]]:
    """Each unit's warnings. Only `logs` are compared, since their changes do not depend on a unit's size."""
    if not method.pools or len(frames) <= MANY_UNITS:
        return {}

    def changes(frame: pd.DataFrame) -> pd.Series:
        used = frame[[name for name in method.columns(list(frame)) if name in logs]]
        return used.iloc[method.kept(frame.index)].reindex(frame.index).diff().std()

    sizes = pd.DataFrame({unit: changes(frame) for unit, frame in frames.items()})
    ratios = sizes.div(sizes.median(axis=1).where(lambda median: median > 0), axis=0)
    return {
        unit: [
            Note(
                f"'{name}' is erratic: its changes are {ratio:.1f} times as large as in the median unit. "
                "If they are errors of measurement, this estimate is unreliable, however narrow its "
                "band.",
                "erratic",
                "An alternative with 'without', under 'robustness', gives the average of the other units.",
                (name,),
            )
            for name, ratio in ratios[unit].items()
            if ratio > _FAR_MORE
        ]
        for unit in frames
    }
